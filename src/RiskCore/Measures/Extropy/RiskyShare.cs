using System.Numerics.Tensors;

namespace RiskGrpc.Core;

/// <summary>
/// The all-or-nothing allocation of Qian and Yang, §4.3: 1 when extropy(c) of the return −X exceeds the safe return r.
/// </summary>
internal sealed class RiskyShare(double c, double safeReturn) : Statistic("an all-or-nothing allocation")
{
    // The search starts this far above the least loss, where squared distances do not underflow. A law that is too
    // narrow to ignore that step is mirrored instead.
    private const double FirstStep = 1e-100, TinySpread = 1e-80;

    public override double Value(Distribution x, ref Evaluation evaluation)
    {
        double extropy = OfReturn(x, evaluation.Context.Cancellation);
        return double.IsNaN(extropy) ? extropy : extropy > safeReturn ? 1 : 0;
    }

    // Two moments at each of 64 halvings.
    protected override Work OwnWork(DataSize size) => 130 * size.Lookup;

    protected override MeasureProperties DeriveProperties() => new()
    {
        Monotone = Claim.No("it falls from 1 to 0 as the losses grow"),
        CashAdditive = Claim.No("it is 0 or 1"),
    };

    // The least of √(1+c) ‖(u − X)₊‖₂ − u, a convex function of u = −η.
    private double OfReturn(Distribution x, CancellationToken cancellation)
    {
        if (c == 0 || x.Min == x.Max)
        {
            return -x.Mean;
        }

        if (x is SampleDistribution samples && x.Max - x.Min < TinySpread)
        {
            var sample = SortedSample.OfAtoms(samples);
            TensorPrimitives.Negate(sample.Losses, sample.Losses);
            return ExtropySolution.Of(EmpiricalDistribution.Of(sample.Losses, sample.Weights), c).Value;
        }

        if (double.IsInfinity(x.LowerMoment(x.TailQuantile(0.5), 2)))
        {
            return double.PositiveInfinity;
        }

        double factor = Math.Sqrt(1 + c);
        bool Rises(double u)
        {
            cancellation.ThrowIfCancellationRequested();
            return x.LowerMoment(u, 2) is var square and > 0 && factor * x.LowerMoment(u, 1) > Math.Sqrt(square);
        }

        // The minimiser is at most where it would be if the whole law lay below it.
        double bound = x.Mean + (x.StandardDeviation / Math.Sqrt(c));
        if (double.IsFinite(bound) && bound >= x.Max)
        {
            return (Math.Sqrt(c) * x.StandardDeviation) - x.Mean;
        }

        double best =
            Bisection.First(Math.Max(x.Min + FirstStep, -1e150), double.IsFinite(bound) ? bound : 1e150, Rises);
        return Math.Min((factor * Math.Sqrt(x.LowerMoment(best, 2))) - best, -x.Min);
    }
}
