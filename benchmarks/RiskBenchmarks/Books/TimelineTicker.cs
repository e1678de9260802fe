using RiskGrpc.Core;

namespace RiskGrpc.Benchmarks;

/// <summary>
/// A tick gives two desks a value at the next time, drops the oldest, and reads es(0.975) at the root.
/// </summary>
internal sealed class TimelineTicker : Ticker
{
    private static readonly Measure Shortfall = Measure.Parse("es(0.975)");

    private readonly TimelineBook _book;
    private long _next;

    public TimelineTicker(int window)
        : base(new SimulatedLosses(window), 1)
    {
        _book = new TimelineBook(new TimelineSettings { WindowCount = window });
        Write(window);
    }

    public override void Tick()
    {
        Write(1);
        Results[0] = _book.Evaluate("", Shortfall).Value!.Value;
    }

    private void Write(int count)
    {
        long[] times = [.. Enumerable.Range(0, count).Select(_ => _next++)];
        _book.Apply(new BookUpdate { Positions = [Desk("rates/swaps"), Desk("credit/bonds")] });

        PositionLosses Desk(string path) =>
            new(path, Array.ConvertAll(times, _ => Losses.Next())) { TimesUnixNanos = times };
    }
}
