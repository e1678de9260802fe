using Microsoft.Extensions.Logging;

namespace RiskGrpc.Kafka.Tests;

/// <summary>The tool in the test's process, seen through its log and its metrics port.</summary>
internal sealed class RunningTool : IDisposable
{
    private readonly CancellationTokenSource _stopping = new();
    private readonly CapturedLog _log = new();
    private bool _hasFailed;

    public RunningTool(string[] arguments)
    {
        var options = new Options(arguments);
        options.Check();
        ILogger logger = ((ILoggerProvider)_log).CreateLogger("tool");
        Work = Task.Run(() => Tool.RunAsync(options, _ => null, logger, _stopping.Token));
    }

    /// <summary>The real program.</summary>
    public static string Path => System.IO.Path.Combine(AppContext.BaseDirectory, "riskgrpc-kafka.dll");

    public string Log => _log.ToString();

    private Task Work { get; }

    public static string Series(string name, int partition = 0) =>
        $$"""riskgrpc_kafka_{{name}}{topic="{{Rig.Topic}}",partition="{{partition}}"}""";

    public static string Messages(string outcome) =>
        $$"""riskgrpc_kafka_messages_total{topic="{{Rig.Topic}}",outcome="{{outcome}}"}""";

    public async Task<string> ScrapeAsync()
    {
        await LogsAsync("/metrics");
        return await Scrape.FetchAsync(Log);
    }

    /// <summary>A series' value, or null if it is absent.</summary>
    public async Task<long?> MetricAsync(string series) => Scrape.Value(await ScrapeAsync(), series);

    public Task ShowsAsync(string series, long? value) =>
        UntilAsync(async () => await MetricAsync(series) == value, $"{series} is {value}");

    public Task LogsAsync(string text) =>
        UntilAsync(() => Task.FromResult(Log.Contains(text, StringComparison.Ordinal)), $"the log has: {text}");

    /// <summary>Waits until the first partition has stopped or is blocked, for this reason.</summary>
    public async Task IsHeldUpByAsync(string reason)
    {
        await LogsAsync(reason);
        await ShowsAsync(Series("blocked"), 1);
    }

    /// <summary>Waits until it gives up by itself, and gives the reason.</summary>
    public async Task<string> FailureAsync()
    {
        _hasFailed = true;
        return (await Assert.ThrowsAnyAsync<Cli.CommandException>(() => Work.WaitAsync(Eventually.Patience))).Message;
    }

    public async Task StopAsync()
    {
        await _stopping.CancelAsync();
        await (_hasFailed ? Task.CompletedTask : Work.WaitAsync(Eventually.Patience));
    }

    public void Dispose()
    {
        TestContext.Current.TestOutputHelper?.WriteLine(Log);
        _stopping.Dispose();
    }

    private Task UntilAsync(Func<Task<bool>> condition, string what) => Eventually.TrueAsync(
        async () =>
        {
            await (Work.IsFaulted ? Work : Task.CompletedTask);
            bool isMet = await condition();

            // Many tests wait at once, and their scrapes would take the processor from the tools.
            await Task.Delay(isMet ? 0 : 50);
            return isMet;
        },
        what);
}
