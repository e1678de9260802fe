using System.Diagnostics.Metrics;
using OpenTelemetry;
using OpenTelemetry.Metrics;
using RiskGrpc.Server.Access;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Services;

namespace RiskGrpc.Server.Metrics;

/// <summary>Every metric, on one meter that lasts as long as the server, and to which a host may subscribe.</summary>
internal sealed class ServerMetrics : IDisposable
{
    private const string RuntimeMeter = "System.Runtime";

    private readonly ServerRuntime _runtime;

    public ServerMetrics(Meter meter, ServerRuntime runtime)
    {
        (Meter, _runtime) = (meter, runtime);
        AddTotals(runtime.Traffic);
        foreach (FeedMetric metric in FeedMetric.All)
        {
            Add(metric.Name, metric.IsCounter, metric.Description, status =>
                status.FeedStatistics(Caller.Unrestricted).SelectMany(metric.Read));
        }

        // Meters are found by name anywhere in the process, so another server's instruments are dropped here.
        Totals = Sdk.CreateMeterProviderBuilder()
            .AddMeter(meter.Name, RuntimeMeter)
            .AddView(instrument => IsTotal(instrument) ? null : MetricStreamConfiguration.Drop)
            .AddPrometheusExporter(exporter =>
            {
                exporter.ScopeInfoEnabled = false;
                exporter.TargetInfoEnabled = false;
                exporter.ScrapeResponseCacheDurationMilliseconds = 0;
            })
            .Build();
    }

    public Meter Meter { get; }

    /// <summary>Collects, for /metrics, all but the series of single feeds.</summary>
    public MeterProvider Totals { get; }

    public void Dispose() => Totals.Dispose();

    private bool IsTotal(Instrument instrument) => instrument.Meter == Meter
        ? FeedMetric.All.All(metric => metric.Name != instrument.Name)
        : instrument is { Meter.Name: RuntimeMeter, IsObservable: true };

    private void AddTotals(Traffic traffic)
    {
        Gauge("ready", "1 while the server can answer, else 0.", _ => _runtime.IsReady ? 1 : 0);
        Gauge("storage_failing", "1 while commits fail, as on a full disk, else 0.", s => s.IsStorageFailing ? 1 : 0);
        Gauge("feeds", "The feeds in memory.", status => status.Statistics.Feeds);
        Gauge("broken_feeds", "The feeds that are being loaded again after a failure.", status => status.Broken);
        Gauge("held_samples", "The samples in memory.", status => status.Statistics.SamplesHeld);
        Gauge("memory.budget_bytes", "The memory budget.", _ => _runtime.Settings.Quotas.MaxMemoryBytes);
        Gauge("memory.window_bytes", "What windows take of the budget.", status => status.Memory.Resident.Bytes);
        Gauge("memory.read_bytes", "What reads under way take of the budget.", status => status.Memory.LeasedBytes);
        Gauge("open_streams", "The streams that are open.", _ => traffic.OpenStreams);
        Gauge("pending_bytes", "The bytes of requests not yet answered.", _ => traffic.PendingBytes);
        Counter("memory.refusals", "The requests that found no room in memory.", status => status.Memory.Refusals);
        Counter("samples", "The samples accepted.", status => status.Statistics.SamplesAccepted);
        Counter("requests", "The requests to append.", status => status.Statistics.Requests);
        Counter("duplicates", "The requests that had been stored before.", status => status.Statistics.Duplicates);
        Counter("rejections", "The requests to append that were refused.", status => status.Statistics.Rejections);
        Counter("gate_refusals", "The updates of books that a limit blocked.", status => status.GateRefusals);
        Counter("commits", "The transactions committed.", status => status.Statistics.Commits);
        Counter("failed_commits", "The transactions that failed.", status => status.Statistics.FailedCommits);
        Counter("commit_seconds", "The time spent committing.", status => status.Statistics.CommitSeconds);
        Add("riskgrpc.calls", isCounter: true, "The gRPC calls and HTTP requests that have ended.", _ =>
            from calls in traffic.Calls
            select new Series(calls.Value, ("route", calls.Key.Route), ("code", CallRecorder.Spell(calls.Key.Code))));
    }

    private void Gauge(string name, string description, Func<StatusService, double> read) =>
        Add($"riskgrpc.{name}", isCounter: false, description, status => [new Series(read(status))]);

    private void Counter(string name, string description, Func<StatusService, double> read) =>
        Add($"riskgrpc.{name}", isCounter: true, description, status => [new Series(read(status))]);

    private void Add(string name, bool isCounter, string description, Func<StatusService, IEnumerable<Series>> read)
    {
        _ = isCounter
            ? (Instrument)Meter.CreateObservableCounter(name, Observe, description: description)
            : Meter.CreateObservableGauge(name, Observe, description: description);

        IEnumerable<Measurement<double>> Observe() =>
            from series in _runtime.IsStarted ? read(_runtime.Engine.Status) : []
            let tags = series.Labels.Select(label => KeyValuePair.Create(label.Name, (object?)label.Value))
            select new Measurement<double>(series.Value, tags);
    }
}
