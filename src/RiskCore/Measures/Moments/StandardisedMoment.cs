namespace RiskGrpc.Core;

/// <summary>E ((X − E X)/σ)ⁿ, with divisor n throughout: the skewness at order 3, and the kurtosis at 4.</summary>
internal sealed class StandardisedMoment(int order) : Statistic(order == 3 ? "skewness" : "kurtosis")
{
    public static StandardisedMoment Skewness { get; } = new(3);

    public static StandardisedMoment Kurtosis { get; } = new(4);

    public override Cost Cost => Cost.Pass;

    public override double Value(Distribution x, ref Evaluation evaluation)
    {
        Distribution centred = x.Centred();
        double deviation = centred.StandardDeviation;
        if (deviation is 0 or double.PositiveInfinity)
        {
            return evaluation.Undefined(
                deviation == 0 ? "constant losses have no shape" : "the standard deviation is infinite");
        }

        // The powers are taken of numbers up to 1, since a light sample may lie very many deviations out.
        double unit = x is SampleDistribution ? Math.Max(x.Max - x.Min, deviation) : deviation;
        double moment = centred.CentralMoment(order, unit);
        for (int power = 0; power < order; power++)
        {
            moment *= unit / deviation;
        }

        return double.IsNaN(moment) ? evaluation.Undefined("the third moment is ∞ − ∞") : moment;
    }

    protected override Work OwnWork(DataSize size) => 4 * size.Pass;

    protected override MeasureProperties DeriveProperties() => new();
}
