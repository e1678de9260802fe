using Grpc.Core;
using RiskGrpc.Testing;
using RiskGrpc.V1;

namespace RiskGrpc.SystemTests;

public sealed class AuditCrashTests(ITestOutputHelper output)
{
    private const int Officers = 4;

    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(50);

    private int _acknowledged, _cut;
    private volatile bool _closing;

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Through_kills_each_change_has_exactly_one_audit_record_and_nothing_else_has_any(bool onPostgres)
    {
        Dictionary<string, string> store = [];
        if (onPostgres)
        {
            store["RISKGRPC_POSTGRES"] =
                $"{await TemporaryPostgres.SharedDatabaseAsync()};Timeout=90;Command Timeout=90";
        }

        await using var server = await ServerProcess.StartAsync(store);
        await server.Rpc.AddAsync(Wire.Losses("desk", 1));
        var officers = Task.WhenAll(Enumerable.Range(0, Officers).Select(k => Task.Run(() => ChangeAsync(server, k))));
        for (var round = 0; round < LongForm.Choose(3, 50); round++)
        {
            var before = _acknowledged;
            await Eventually.TrueAsync(() => officers.IsCompleted || _acknowledged > before + 40);
            await server.RestartAsync();
        }

        _closing = true;
        var acknowledged = (await officers.WaitAsync(Eventually.Patience)).SelectMany(names => names).ToHashSet();

        // Nothing is sent again, so the changes that were cut off are stored or not as the kill fell.
        List<string> stored = [], recorded = [];
        for (var page = ""; page is not null;)
        {
            var found = await server.Rpc.ListFeedsAsync(new() { Prefix = "made/", PageToken = page });
            stored.AddRange(found.Feeds.Select(feed => feed.Name));
            page = found.NextPageToken.Length > 0 ? found.NextPageToken : null;
        }

        for (var page = ""; page is not null;)
        {
            var amended = await server.Rpc.ListAmendmentsAsync(new() { Feed = "desk", PageToken = page });
            stored.AddRange(amended.Amendments.Select(amendment => amendment.Reason));
            page = amended.NextPageToken.Length > 0 ? amended.NextPageToken : null;
        }

        for (var page = ""; page is not null;)
        {
            var taken = await server.Rpc.ListSnapshotsAsync(new() { PageToken = page });
            stored.AddRange(taken.Snapshots.Select(snapshot => snapshot.Name));
            page = taken.NextPageToken.Length > 0 ? taken.NextPageToken : null;
        }

        for (var page = ""; page is not null;)
        {
            var audit = await server.Rpc.ListAuditAsync(new() { PageToken = page });
            recorded.AddRange(audit.Records.Select(one => one.Reason.Length > 0 ? one.Reason : one.Subject));
            page = audit.NextPageToken.Length > 0 ? audit.NextPageToken : null;
        }

        output.WriteLine($"{acknowledged.Count} acknowledged, {_cut} failed, {stored.Count} stored");
        Assert.Subset(stored.ToHashSet(), acknowledged);
        Assert.Equal(stored.Order(), recorded.Order());
    }

    private async Task<List<string>> ChangeAsync(ServerProcess server, int officer)
    {
        using var channel = Grpc.Net.Client.GrpcChannel.ForAddress(
            server.ReservedAddress,
            new() { InitialReconnectBackoff = Pause, MaxReconnectBackoff = Pause });
        var rpc = new RiskService.RiskServiceClient(channel);
        List<string> acknowledged = [];
        for (var step = 0; !_closing; step++)
        {
            var name = $"made/{officer}/{step}";
            var amendment =
                new AmendRequest { Feed = "desk", AmendmentId = name, Reason = name, Replacement = new() { Loss = 2 } };
            try
            {
                await ((step % 3) switch
                {
                    0 => (Task)rpc.CreateFeedAsync(new() { Name = name }).ResponseAsync,
                    1 => rpc.AmendAsync(amendment).ResponseAsync,
                    _ => rpc.TakeSnapshotAsync(new() { Name = name, Query = new() { Feeds = { "desk" } } })
                        .ResponseAsync,
                });
                acknowledged.Add(name);
                Interlocked.Increment(ref _acknowledged);
            }
            catch (RpcException error) when (error.StatusCode is StatusCode.Unavailable or StatusCode.Internal)
            {
                Interlocked.Increment(ref _cut);
                await Task.Delay(Pause);
            }
        }

        return acknowledged;
    }
}
