using Grpc.Core;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Storage;
using RiskGrpc.Server.Tests.Engine;
using RiskGrpc.Testing;
using RiskGrpc.V1;
using static RiskGrpc.Server.Tests.Books.EngineBooks;
using static RiskGrpc.Server.Tests.Engine.Requests;
using static RiskGrpc.Testing.BookWire;

namespace RiskGrpc.Server.Tests.Books;

public sealed class BookProducerTests : IAsyncLifetime
{
    private readonly TemporaryDirectory _data = new();
    private TestEngine _engine = null!;

    public async ValueTask InitializeAsync()
    {
        _engine = await TestEngine.OpenAsync(StoreLocation.Sqlite(_data.Path));
        await _engine.CreateFirmAsync(Scenarios(1));
    }

    public async ValueTask DisposeAsync()
    {
        await _engine.DisposeAsync();
        _data.Dispose();
    }

    [Fact]
    public async Task A_forgotten_producer_leaves_its_positions_and_may_start_its_source_again()
    {
        await WriteAsync("topic/0", 70);
        await WriteAsync("topic/1", 0);
        Assert.Equal([("topic/0", 70ul), ("topic/1", 0ul)], await ListAsync(TestEngine.Anyone));

        Assert.True(await _engine.ForgetAsync(Firm, "topic/0"));
        Assert.False(await _engine.ForgetAsync(Firm, "topic/0"));
        await _engine.RestartAsync();

        Assert.Equal([("topic/1", 0ul)], await ListAsync(TestEngine.Anyone));
        await WriteAsync("topic/0", 3);
        Assert.Equal([3], await _engine.LossesAsync(Firm));
    }

    [Fact]
    public async Task Listing_and_forgetting_need_a_key_that_covers_the_root()
    {
        await WriteAsync("topic/0", 1);
        var desk = new Caller("desk", Role.Admin, $"{Firm}/rates/");

        await RefusedAsync(StatusCode.PermissionDenied, () => ListAsync(desk));
        await RefusedAsync(
            StatusCode.PermissionDenied,
            () => _engine.Engine.Producers
                .ForgetProducerAsync(desk, new() { Feed = Firm, Producer = "topic/0" }, default).AsTask());
        Assert.Single(await ListAsync(desk with { Prefix = $"{Firm}/" }));
    }

    [Fact]
    public async Task At_the_quota_a_generated_name_gives_way_after_an_hour_and_a_chosen_one_does_not()
    {
        _engine.Limits.MaxProducersPerFeed = 2;
        await WriteAsync("ledger", 1);
        await WriteAsync(Guid.NewGuid().ToString("N"), 1);
        await RefusedAsync(StatusCode.ResourceExhausted, () => WriteAsync("second", 2));

        _engine.Clock.Move(TimeSpan.FromHours(1));
        await WriteAsync("second", 2);

        Assert.Equal([("ledger", 1ul), ("second", 2ul)], await ListAsync(TestEngine.Anyone));
        _engine.Clock.Move(TimeSpan.FromDays(29));
        await RefusedAsync(StatusCode.ResourceExhausted, () => WriteAsync("third", 3));
    }

    private Task<UpdateBookResponse> WriteAsync(string producer, ulong position) => _engine.WriteAsync(
        new(Update(Firm, Row($"{producer}-{position}", 1))) { Producer = producer, SourcePosition = position });

    private async Task<(string, ulong)[]> ListAsync(Caller caller) =>
        [.. (await _engine.Engine.Producers.ListProducersAsync(caller, new() { Feed = Firm }, default)).Producers
            .Select(producer => (producer.Name, producer.SourcePosition))];
}
