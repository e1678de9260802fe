using System.Diagnostics.Metrics;

namespace RiskGrpc.Server.Model;

/// <summary>What is in memory now, and totals since the engine was opened.</summary>
internal sealed record EngineStatistics(
    long Feeds,
    long SamplesHeld,
    long SamplesAccepted,
    long Requests,
    long Duplicates,
    long Rejections,
    long Commits,
    long FailedCommits,
    double CommitSeconds);

/// <summary>The running totals behind <see cref="EngineStatistics"/>, and the histograms of latency.</summary>
internal sealed class Counters(Meter? meter)
{
    private readonly Histogram<double>? _commitDuration =
        Latency(meter, "riskgrpc.commit.duration", "The time that a transaction took.");

    private readonly Histogram<double>? _requestDuration =
        Latency(meter, "riskgrpc.request.duration", "The time from a write's arrival to its answer.");

    private long _accepted, _samples, _duplicates, _rejections, _commits, _failedCommits, _commitTicks;
    private long _gateRefusals;

    /// <summary>The updates of books that a limit blocked.</summary>
    public long GateRefusals => _gateRefusals;

    /// <summary>A histogram of seconds, with buckets from a tick in memory to a stall.</summary>
    public static Histogram<double>? Latency(Meter? meter, string name, string description) => meter?.CreateHistogram(
        name,
        "s",
        description,
        tags: null,
        new InstrumentAdvice<double>
        {
            HistogramBucketBoundaries =
                [1e-4, 2.5e-4, 5e-4, 1e-3, 2.5e-3, 5e-3, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5, 30],
        });

    public void Stored(bool wasDuplicate, long samples)
    {
        Interlocked.Increment(ref wasDuplicate ? ref _duplicates : ref _accepted);
        Interlocked.Add(ref _samples, wasDuplicate ? 0 : samples);
    }

    public void Rejected(bool byGate = false)
    {
        Interlocked.Increment(ref _rejections);
        Interlocked.Add(ref _gateRefusals, byGate ? 1 : 0);
    }

    public void Answered(TimeSpan took) => _requestDuration?.Record(took.TotalSeconds);

    public void CommitFailed() => Interlocked.Increment(ref _failedCommits);

    public void Committed(TimeSpan took)
    {
        Interlocked.Increment(ref _commits);
        Interlocked.Add(ref _commitTicks, took.Ticks);
        _commitDuration?.Record(took.TotalSeconds);
    }

    public EngineStatistics Read(long feeds, long samplesHeld) => new(
        feeds,
        samplesHeld,
        _samples,
        _accepted + _duplicates + _rejections,
        _duplicates,
        _rejections,
        _commits,
        _failedCommits,
        TimeSpan.FromTicks(_commitTicks).TotalSeconds);
}
