namespace RiskGrpc.Core;

/// <summary>The least cost f(C), which is the distorted mean under min(g, (i−r)/(1+r)) (Hürlimann, (6.3)).</summary>
internal sealed class CostOfCapital(CapitalProblem problem) : Functional(problem.G)
{
    public override double Value(Distribution x, ref Evaluation evaluation)
    {
        double covered = problem.Quantile.Value(x, ref evaluation);
        return double.IsFinite(covered) ? problem.G.Excess(x, covered) + (problem.Share * covered) : covered;
    }

    // The best capital may be held fixed, unless g(S) jumps past the share there: the jump's remainder then moves with
    // it.
    public override void Differentiate(Sensitivity sensitivity, double scale)
    {
        double covered = problem.Quantile.Value(sensitivity.Law, sensitivity.Context);
        sensitivity.Distorted(problem.G, covered, scale);
        if (!problem.G.IsContinuous || sensitivity is Gradient)
        {
            double above = problem.G.IsContinuous ? problem.G.At(sensitivity.Law.UpperMoment(covered, 0)) : 0;
            problem.Quantile.Differentiate(sensitivity, scale * Math.Max(problem.Share - above, 0));
        }
    }

    protected override MeasureProperties DeriveProperties()
    {
        // The cap bends a straight g, and may cut off the part where g is not concave.
        MeasureProperties g = problem.G.Properties;
        return g with
        {
            CashAdditive = Claim.No("a sure loss adds only (i−r)/(1+r) of its amount"),
            RewardsMixing = g.RewardsMixing.IfYes(),
            TailFreeOnTwoPoints = Claim.Unknown,
            Respects = !problem.G.IsContinuous ? g.Respects
                : problem.G.IsConcave
                    ? OrderClaims.UpTo(2, "its distortion is concave", "the capped distortion has a kink")
                : g.Respects with { Icx2 = Claim.Unknown, Cx2 = Claim.Unknown },
        };
    }
}

/// <summary>The cost f(C) of a given capital (Hürlimann, (6.1)).</summary>
internal sealed class CostOfGivenCapital(CapitalProblem problem, double capital) : Functional(problem.G)
{
    private readonly double _covered = capital * problem.Growth;

    public override bool HasFixedThreshold => true;

    public override (double Least, double Greatest) Bounds => (problem.Share * _covered, double.PositiveInfinity);

    public override double Value(Distribution x, ref Evaluation evaluation)
    {
        problem.G.CheckReach(x, ref evaluation);
        evaluation.CheckTail(x, _covered);
        return problem.G.Excess(x, _covered) + (problem.Share * _covered);
    }

    public override void Differentiate(Sensitivity sensitivity, double scale)
    {
        if (_covered < sensitivity.Law.Max)
        {
            sensitivity.Distorted(problem.G, _covered, scale);
        }
        else if (sensitivity is SampleInfluence)
        {
            sensitivity.Refuse("no sample exceeds the capital");
        }
    }

    protected override MeasureProperties DeriveProperties() => new()
    {
        Monotone = Claim.Yes("the uncovered loss rises with the loss"),
        CashAdditive = Claim.No("a sure loss that the capital covers adds nothing"),
        Respects = OrderClaims.All(Claim.Unknown) with
        {
            Icx1 = problem.G.Properties.Respects.Icx1,
            Icx2 = problem.G.Properties.Respects.Icx2.IfYes(),
            Cx2 = problem.G.Properties.Respects.Cx2.IfYes(),
        },
    };
}
