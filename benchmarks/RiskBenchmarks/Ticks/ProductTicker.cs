using RiskGrpc.Core;

namespace RiskGrpc.Benchmarks;

/// <summary>RiskCore, through its public types.</summary>
internal sealed class ProductTicker(LossWindow window, SimulatedLosses losses, params string[] measures)
    : Ticker(losses, measures.Length)
{
    private readonly Measure[] _measures = [.. measures.Select(Measure.Parse)];

    public LossWindow Window => window;

    /// <summary>The level of the intervals that a tick asks for; 0 for none.</summary>
    public double Confidence { get; init; }

    /// <summary>
    /// A window that has turned over twice, loss by loss and under its reads, so that its tree is as a long run leaves
    /// it. With <paramref name="whole"/>, those reads keep every sample sorted.
    /// </summary>
    public static ProductTicker Steady(int size, int start = 0, Func<double, double>? shape = null, bool whole = false)
    {
        var window = new LossWindow(new WindowSettings { Count = size });
        var losses = new SimulatedLosses(size, start);
        var read = Measure.Parse(whole ? "gini" : "es(0.975)");
        for (long tick = Math.Max(3L * size, 300_000); tick > 0; tick--)
        {
            window.Add(shape is null ? losses.Next() : shape(losses.Next()));
            if (tick % 1_000 == 0)
            {
                read.Evaluate(window.Distribution);
            }
        }

        return new(window, losses, "var(0.99)", "es(0.975)");
    }

    public ProductTicker Reading(params string[] others) => new(window, Losses, others);

    public ProductTicker WithInterval(string measure) => new(window, Losses, measure) { Confidence = 0.95 };

    /// <summary>The window's losses, oldest first, for a peer to start from.</summary>
    public double[] Held() => window.Export().Losses;

    public override void Tick()
    {
        window.Add(Losses.Next());
        for (int k = 0; k < _measures.Length; k++)
        {
            Results[k] = _measures[k].Evaluate(window.Distribution, Confidence).Value!.Value;
        }
    }
}
