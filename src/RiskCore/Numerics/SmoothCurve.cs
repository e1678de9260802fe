namespace RiskGrpc.Core;

/// <summary>
/// An increasing function g from g(0) = 0 to g(1) = 1 that is analytic between them. It may be singular at either end.
/// </summary>
internal abstract class SmoothCurve
{
    /// <summary>g(t) for 0 ≤ t ≤ 1, to full relative precision near 0.</summary>
    public abstract double At(double t);

    /// <summary>1 − g(1 − s) for 0 ≤ s ≤ 1, to full relative precision near 0.</summary>
    public abstract double DualAt(double s);

    /// <summary>
    /// The power a with g(t) ≈ tᵃ near 0, up to slowly varying factors. It decides divergence on a heavy tail.
    /// </summary>
    public abstract double PowerAtZero { get; }

    /// <summary>The same power for <see cref="DualAt"/>.</summary>
    public abstract double DualPowerAtZero { get; }

    /// <summary>Whether g′ is unbounded near 1, so that a share there cannot be rounded.</summary>
    public virtual bool IsSteepAtOne => false;

    /// <summary>
    /// ln g(t) from ln t, also where t underflows. There the default continues g as tᵃ (A − B ln t), so a curve of
    /// another form overrides it.
    /// </summary>
    public virtual double LogAt(double logT) => LogOf(logT, dual: false);

    /// <summary>The same for <see cref="DualAt"/>.</summary>
    public virtual double LogDualAt(double logS) => LogOf(logS, dual: true);

    /// <summary>
    /// Replaces each t in [0, 1] with g(t), without allocating. An override uses vector instructions.
    /// </summary>
    public virtual void Apply(Span<double> points)
    {
        foreach (ref double t in points)
        {
            t = At(t);
        }
    }

    /// <summary>A table of g, or of its dual, for a curve that is kept and summed over many points; or null.</summary>
    public virtual CurveTable? Table(bool dual) => null;

    private double LogOf(double logT, bool dual)
    {
        double power = dual ? DualPowerAtZero : PowerAtZero, edge = -600 / Math.Max(power, 1);
        double Value(double log) => dual ? DualAt(Math.Exp(log)) : At(Math.Exp(log));
        if (logT >= edge)
        {
            return Math.Log(Value(logT));
        }

        double atEdge = Value(edge) * Math.Exp(-power * edge), halfway = Value(edge / 2) * Math.Exp(-power * edge / 2);
        return power * logT + Math.Log(atEdge + Math.Max(atEdge - halfway, 0) * (2 * logT / edge - 2));
    }
}
