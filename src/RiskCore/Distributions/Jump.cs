namespace RiskGrpc.Core;

/// <summary>
/// A level at which a quantile function jumps, so that no loss lies between <paramref name="Low"/> and
/// <paramref name="High"/>. Where they are equal, it only marks an end of an atom.
/// </summary>
internal readonly record struct Jump(double Logit, double Low, double High)
{
    public double LogSize => Math.Log(High - Low);

    /// <summary>ln((High − origin)ⁿ − (Low − origin)ⁿ) for n = 1…3 and an origin that is not above it.</summary>
    public double LogRiseOfPower(double origin, int degree)
    {
        double high = High - origin, ratio = (Low - origin) / high;
        return LogSize + (degree == 1 ? 0
            : ((degree - 1) * Math.Log(high)) + Math.Log(1 + ratio + (degree == 3 ? ratio * ratio : 0)));
    }
}
