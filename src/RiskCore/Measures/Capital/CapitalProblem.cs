namespace RiskGrpc.Core;

/// <summary>
/// Capital C is borrowed at rate i and invested at r, at a cost of f(C) = ρ_g((X − C(1+r))₊) + (i−r)C (Hürlimann, §6).
/// </summary>
internal sealed class CapitalProblem
{
    public CapitalProblem(Distortion g, double r, double share) =>
        (G, Growth, Share, Quantile) = (g, 1 + r, share, g.QuantileAt(share));

    public Distortion G { get; }

    /// <summary>1 + r.</summary>
    public double Growth { get; }

    /// <summary>(i−r)/(1+r), the value of g(S) at which more capital stops paying.</summary>
    public double Share { get; }

    /// <summary>The quantile at which g(S) falls to <see cref="Share"/>.</summary>
    public Distortion Quantile { get; }
}
