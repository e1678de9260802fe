using System.Collections.Concurrent;
using Grpc.Core;
using Grpc.Net.Client;
using RiskGrpc.Testing;
using RiskGrpc.V1;
using static RiskGrpc.Testing.BookWire;

namespace RiskGrpc.SystemTests;

public sealed class GateTests(ITestOutputHelper output)
{
    private const string Firm = "firm";
    private const int Count = 40, Threshold = 100;

    private readonly ConcurrentDictionary<ulong, UpdateBookRequest> _accepted = [];
    private int _refused, _duplicates, _resent;
    private volatile bool _closing;

    [Fact]
    public async Task Sixteen_traders_who_race_for_one_limit_through_two_dying_replicas_never_breach_it()
    {
        var store = new Dictionary<string, string>
        {
            ["RISKGRPC_POSTGRES"] = $"{await TemporaryPostgres.SharedDatabaseAsync()};Timeout=90;Command Timeout=90",
        };
        await using var first = await ServerProcess.StartAsync(store);
        await using var second = await ServerProcess.StartAsync(store);
        ServerProcess[] replicas = [first, second];
        await first.Rpc.NewBookAsync(Firm, Scenarios(Count));
        var start = (await second.Rpc.LimitAsync(Firm, "es(0.9)", Threshold)).Status.SinceRevision;

        var traders =
            Task.WhenAll(Enumerable.Range(0, 16).Select(trader => Task.Run(() => TradeAsync(trader, replicas))));
        for (var round = 0; round <= LongForm.Choose(2, 30); round++)
        {
            var (accepted, refused) = (_accepted.Count, _refused);
            await Eventually.TrueAsync(
                () => traders.IsCompleted || (_accepted.Count > accepted + 60 && _refused > refused + 10));
            await replicas[round % 2].RestartAsync();
        }

        _closing = true;
        await traders.WaitAsync(Eventually.Patience);
        output.WriteLine(
            $"{_accepted.Count} accepted, {_refused} refused, {_resent} sent again, {_duplicates} duplicates");

        // The acknowledgements alone give the book's whole history. Its losses are whole numbers, so sums are exact.
        Dictionary<string, double[]> held = [];
        double[] totals = [];
        Assert.Equal(Enumerable.Range(1, _accepted.Count).Select(step => start + (ulong)step), _accepted.Keys.Order());
        foreach (var (revision, update) in _accepted.OrderBy(entry => entry.Key))
        {
            update.Remove.ToList().ForEach(path => held.Remove(path));
            update.Positions.ToList().ForEach(position => held.Add(position.Path, [.. position.Losses]));
            totals = [.. Enumerable.Range(0, Count).Select(scenario => held.Values.Sum(losses => losses[scenario]))];
            Assert.True(totals.OrderDescending().Take(Count / 10).Average() <= Threshold, $"breached at {revision}");
        }

        Assert.True(_resent > 0, "no kill met a trade");
        foreach (var replica in replicas)
        {
            Assert.Equal(
                held.Keys.Order(), (await replica.Rpc.PositionsAsync(Firm)).Select(position => position.Path).Order());
            Assert.Equal(totals, await replica.Rpc.ExportAsync(Firm));
            Assert.Empty(await replica.Rpc.EventsBeneathAsync(Firm));
            Assert.DoesNotContain("unexpectedly", replica.Output, StringComparison.Ordinal);
        }
    }

    /// <summary>
    /// Takes risk until it is refused, and then unwinds its oldest trade, which frees headroom for all.
    /// </summary>
    private async Task TradeAsync(int trader, ServerProcess[] replicas)
    {
        var random = new Random(trader);
        Queue<string> open = [];
        var channels = Array.ConvertAll(replicas, replica => GrpcChannel.ForAddress(replica.GrpcAddress, new()
        {
            HttpHandler = new SocketsHttpHandler { UseProxy = false },
            InitialReconnectBackoff = TimeSpan.FromMilliseconds(50),
            MaxReconnectBackoff = TimeSpan.FromMilliseconds(50),
        }));
        for (var trade = 0; !_closing; trade++)
        {
            var position =
                Row($"desk {trader}/{trade}", [.. Enumerable.Range(0, Count).Select(_ => (double)random.Next(9))]);
            if (await SendAsync(Update(Firm, position).Gated()))
            {
                open.Enqueue(position.Path);
            }
            else if (open.TryDequeue(out var oldest))
            {
                Assert.True(await SendAsync(new(Update(Firm).Gated()) { Remove = { oldest } }));
            }
        }

        Array.ForEach(channels, channel => channel.Dispose());

        async Task<bool> SendAsync(UpdateBookRequest update)
        {
            for (var attempt = trader; ; attempt++, Interlocked.Increment(ref _resent))
            {
                try
                {
                    var answer = await new RiskService.RiskServiceClient(channels[attempt % 2]).UpdateBookAsync(update);
                    Interlocked.Add(ref _duplicates, answer.Duplicate ? 1 : 0);
                    Assert.True(_accepted.TryAdd(answer.Revision, update), $"two updates made {answer.Revision}");
                    return true;
                }
                catch (RpcException refusal) when (refusal.StatusCode == StatusCode.FailedPrecondition)
                {
                    Interlocked.Increment(ref _refused);
                    return false;
                }
                catch (RpcException lost) when (lost.StatusCode == StatusCode.Unavailable
                    || lost.Status.DebugException is not null)
                {
                    // Its outcome is unknown. The other replica is asked, with the same id.
                }
            }
        }
    }
}
