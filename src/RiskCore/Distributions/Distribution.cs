namespace RiskGrpc.Core;

/// <summary>
/// The law of a loss X, as every measure and order sees it. A live window, a parametric law and a derived view each
/// provide one.
/// </summary>
/// <remarks>
/// A distribution is either a set of samples or a quantile function, which may be flat and may jump. Most measures need
/// only the members here, and the few that need more have one method for each of the two. So a new model needs no new
/// code in any measure or order.
/// <para/>
/// Apart from <see cref="IsEmpty"/>, members need a law that is not empty. A divergent result is infinite, and ∞ − ∞
/// is NaN, which the measure layer turns into an absent value with a note. A tail probability t stands for the level
/// 1 − t, so that far tails keep their digits.
/// </remarks>
public abstract class Distribution
{
    private protected Distribution()
    {
    }

    /// <summary>Whether no sample has weight, so that there is no law.</summary>
    internal virtual bool IsEmpty => false;

    /// <summary>The effective number of samples, (Σw)²/Σw²; infinite for a parametric law.</summary>
    internal virtual double SampleSize => double.PositiveInfinity;

    /// <summary>What the work of a measure or an order on it depends on, found in O(1). It may be empty.</summary>
    internal abstract DataSize Size { get; }

    /// <summary>How P(X > x) fades as x rises, which decides what diverges.</summary>
    internal virtual TailDecay UpperDecay => TailDecay.Light;

    /// <summary>How P(X &lt; x) fades as x falls.</summary>
    internal virtual TailDecay LowerDecay => TailDecay.Light;

    /// <summary>The least possible loss.</summary>
    internal abstract double Min { get; }

    /// <summary>The greatest possible loss.</summary>
    internal abstract double Max { get; }

    /// <summary>E X.</summary>
    internal abstract double Mean { get; }

    /// <summary>‖X − E X‖₂.</summary>
    internal abstract double StandardDeviation { get; }

    /// <summary>½ E|X − X′| for an independent copy X′.</summary>
    internal abstract double Gini { get; }

    /// <summary>
    /// The law of X − c for some c near the mean. A deviation is taken on this view, so that losses of 1e9 ± 1e-3 keep
    /// their digits. The view holds until the samples change.
    /// </summary>
    internal virtual Distribution Centred() => this;

    /// <summary>The states that have weight, by name. Samples without a state are in the state "".</summary>
    internal virtual IReadOnlyList<StatePart> ByState => [];

    /// <summary>Why <see cref="Samples"/> gives null; null when it does not.</summary>
    internal virtual string? WhyNoSamples => "this distribution is not made of samples in an order";

    /// <summary>
    /// A copy of the samples in arrival order, those of weight 0 included, with their weights as they count in the law.
    /// </summary>
    internal virtual SampleArrays? Samples() => null;

    /// <summary>
    /// A summary of the samples in arrival order, in O(log n) after the first time; false where none is kept. It
    /// ignores centring.
    /// </summary>
    internal virtual bool TrySummarise<TRule, TSummary>(TRule rule, out TSummary summary)
        where TRule : struct, ISummariser<TSummary>, IEquatable<TRule>
        where TSummary : struct
    {
        summary = default;
        return false;
    }

    /// <summary>The law of the samples in one state; null if none of them has weight.</summary>
    internal virtual SampleDistribution? GivenState(string name) => null;

    /// <summary>The lower quantile at level 1 − <paramref name="tail"/>: inf{x : P(X > x) ≤ tail}.</summary>
    internal abstract double TailQuantile(double tail);

    /// <summary>The upper quantile at level 1 − <paramref name="tail"/>: inf{x : P(X > x) &lt; tail}.</summary>
    internal virtual double UpperTailQuantile(double tail) => TailQuantile(tail);

    /// <summary>
    /// The mean of <see cref="TailQuantile"/> over 0 ≤ <paramref name="from"/> &lt; t &lt; <paramref name="to"/> ≤ 1.
    /// From 0 to 1 − p it is the expected shortfall at p.
    /// </summary>
    internal abstract double TailAverage(double from, double to);

    /// <summary>E (X − threshold)₊ⁿ for n = 0…3; n = 0 is P(X > threshold).</summary>
    internal abstract double UpperMoment(double threshold, int degree);

    /// <summary>E (threshold − X)₊ⁿ for n = 0…2; n = 0 is P(X &lt; threshold).</summary>
    internal abstract double LowerMoment(double threshold, int degree);

    /// <summary>‖(X − threshold)₊‖₂, which holds at scales whose squares underflow.</summary>
    internal virtual double UpperNorm(double threshold) => Math.Sqrt(UpperMoment(threshold, 2));

    /// <summary>
    /// E (y/unit)ⁿ for any real n > 0, where y is the distance from a central point on one side, and 0 on the other.
    /// The unit keeps the power within the range of doubles. On samples it takes a pass.
    /// </summary>
    internal abstract double ScaledMoment(double centre, Side side, double order, double unit);

    /// <summary>‖X − E X‖ₚ for any real p ≥ 1, of a loss that has a mean and is not constant.</summary>
    internal virtual double CentralNorm(double order)
    {
        double mean = Mean, unit = Math.Max(Max - mean, mean - Min);
        return unit * Math.Pow(
            ScaledMoment(mean, Side.Above, order, unit) + ScaledMoment(mean, Side.Below, order, unit), 1 / order);
    }

    /// <summary>E ((X − E X)/unit)ⁿ for a whole n. Ask it of <see cref="Centred"/>.</summary>
    internal double CentralMoment(int order, double unit)
    {
        double mean = double.IsFinite(Mean) ? Mean : TailQuantile(0.5);
        return ScaledMoment(mean, Side.Above, order, unit)
            + ((order % 2 == 0 ? 1 : -1) * ScaledMoment(mean, Side.Below, order, unit));
    }

    /// <summary>The distorted mean: the integral of <see cref="TailQuantile"/> against dg.</summary>
    internal abstract double DistortedMean(SmoothCurve g);

    /// <summary>The distorted mean of (X − threshold)₊: the integral of g(P(X > x)) from the threshold up.</summary>
    internal abstract double DistortedExcess(SmoothCurve g, double threshold);

    /// <summary>
    /// The part of the law above the point where <paramref name="test"/> turns from false to true as the threshold
    /// rises. The test is taken as true at the maximum, so on samples the part is never empty: it is every sample from
    /// the least one at which the test holds. A solver finishes in closed form on this part.
    /// </summary>
    internal abstract Tail TailFrom<TTest>(TTest test)
        where TTest : struct, ITailTest;
}
