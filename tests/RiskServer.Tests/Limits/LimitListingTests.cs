using Grpc.Core;
using RiskGrpc.Testing;
using RiskGrpc.V1;
using static RiskGrpc.Testing.Wire;

namespace RiskGrpc.Server.Tests.Limits;

public sealed class LimitListingTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Pages_of_any_size_give_each_limit_under_the_prefix_once_and_as_it_stands(bool onAnotherReplica)
    {
        string? database = onAnotherReplica ? await TemporaryPostgres.SharedDatabaseAsync() : null;
        await using TestServer writer = await TestServer.StartAsync(options => options.Postgres = database);
        await using TestServer? replica =
            onAnotherReplica ? await TestServer.StartAsync(options => options.Postgres = database) : null;
        TestServer reader = replica ?? writer;
        await writer.Rpc.AddAsync(Losses("a/1", 1), Losses("a/2", 1), Losses("a/3", 1), Losses("b", 1));
        foreach (string[] limit in new[] { "b x", "a/3 y", "a/1 z", "a/1 y", "a/1 x" }.Select(text => text.Split(' ')))
        {
            await writer.Rpc.SetLimitAsync(
                new() { Feed = limit[0], Limit = new() { Name = limit[1], Measure = "max", Threshold = 5 } });
        }

        Assert.Equal(["a/1 x", "a/1 y", "a/1 z", "a/3 y", "b x"], await ListAsync(reader, "", 100));
        await writer.Rpc.AddAsync(Losses("a/3", 9));
        foreach (uint size in new uint[] { 1, 2, 3, 4 })
        {
            Assert.Equal(["a/1 x", "a/1 y", "a/1 z", "a/3 y breached"], await ListAsync(reader, "a/", size));
        }

        string key = await reader.CreateKeyAsync("b", "read", "b");
        Assert.Equal(["b x"], await ListAsync(reader, "", 1, key));
        Assert.Empty(await ListAsync(reader, "a", 1, key));
    }

    [Fact]
    public async Task A_listing_waits_for_no_feed_and_gives_a_broken_feeds_limits_as_unknown()
    {
        await using TestServer server = await TestServer.StartAsync();
        await server.Rpc.AddAsync(Losses("a", 1));
        await server.Rpc.SetLimitAsync(new() { Feed = "a", Limit = new() { Measure = "max", Threshold = 5 } });

        using var held = await server.Engine.Log.ReadAsync("a", default);
        Assert.Equal(["a max"], await ListAsync(server, "", 9).WaitAsync(Eventually.Patience));
        held.Machines[0]!.IsBroken = true;
        Assert.Equal(["a max unknown"], await ListAsync(server, "", 9));
    }

    [Fact]
    public async Task A_prefix_beside_a_feed_or_a_foreign_token_is_refused()
    {
        await using TestServer server = await TestServer.StartAsync();

        await server.Rpc.ListLimitsAsync(new() { Feed = "a", Prefix = "" }).FailureAsync()
            .ShouldBe(StatusCode.InvalidArgument, "prefix takes the place of feed");
        await server.Rpc.ListLimitsAsync(new() { Prefix = "", PageToken = "x" }).FailureAsync()
            .ShouldBe(StatusCode.InvalidArgument, "page_token");
    }

    private static async Task<List<string>> ListAsync(TestServer server, string prefix, uint size, string? key = null)
    {
        List<string> found = [];
        var request = new ListLimitsRequest { Prefix = prefix, PageSize = size };
        do
        {
            ListLimitsResponse page = await server.Rpc.ListLimitsAsync(request, RunningServer.Bearer(key));
            found.AddRange(page.Limits.Select(status => $"{status.Feed} {status.Limit.Name}"
                + (status.Unknown ? " unknown" : status.Breached ? " breached" : "")));
            request.PageToken = page.NextPageToken;
        }
        while (request.PageToken.Length > 0);
        return found;
    }
}
