using Microsoft.Extensions.Logging;
using RiskGrpc.Server.Log;
using RiskGrpc.Server.Storage;
using RiskGrpc.Server.Tests.Engine;
using RiskGrpc.Testing;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Tests.Replicas;

/// <summary>An engine on a shared database. Disposing it fails the test if it logged an error.</summary>
internal sealed class Replica : TestEngine
{
    /// <summary>A poll interval that leaves a replica with notices alone.</summary>
    public static readonly TimeSpan Never = TimeSpan.FromDays(1);

    private readonly TimeSpan _poll;

    private Replica(string database, TimeSpan poll, ServerLimits? limits)
        : base(StoreLocation.Postgres(Patient(database)), limits) => _poll = poll;

    public CapturedLog Log { get; } = new();

    /// <summary>The names of the feeds in its memory.</summary>
    public IEnumerable<string> Loaded => Engine.Status.FeedStatistics(Anyone).Select(feed => feed.Name);

    /// <summary>The same database, with timeouts that a busy machine does not reach.</summary>
    public static string Patient(string database) => $"Timeout=90;Command Timeout=90;{database}";

    public static async Task<Replica> OpenAsync(string database, TimeSpan? poll = null, ServerLimits? limits = null)
    {
        var replica = new Replica(database, poll ?? TimeSpan.FromMilliseconds(50), limits);
        await replica.StartAsync();
        return replica;
    }

    /// <summary>Makes every notice on a database fail, so that only polls and requests move its replicas.</summary>
    public static Task MuteAsync(string database) =>
        TemporaryPostgres.RunAsync(database, "ALTER FUNCTION pg_notify RENAME TO muted");

    public IAsyncEnumerator<WatchResponse> WatchFeed(string feed) =>
        Engine.Watches.Watch(Anyone, new() { Query = new() { Feeds = { feed } } }, default).GetAsyncEnumerator();

    public override async ValueTask DisposeAsync()
    {
        await base.DisposeAsync();
        Assert.Empty(Log.Errors);
    }

    protected override EngineOptions Adjust(EngineOptions options) =>
        options with { PollInterval = _poll, Logging = new LoggerFactory([Log]) };
}
