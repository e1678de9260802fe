using System.Numerics.Tensors;

namespace RiskGrpc.Core;

/// <summary>A smooth distortion with its derivative, which standard errors and worst cases need.</summary>
internal abstract class DistortionCurve : SmoothCurve
{
    private CurveTable? _table, _dualTable;

    public virtual bool IsConcave => true;

    public override bool IsSteepAtOne => !IsConcave;

    public override double PowerAtZero => 1;

    public override double DualPowerAtZero => 1;

    /// <summary>g′(0+) of a concave curve.</summary>
    public virtual double SlopeAtZero => double.PositiveInfinity;

    /// <summary>g′(1−) of a concave curve.</summary>
    public virtual double SlopeAtOne => 0;

    /// <summary>∫ (g′ − 1)², where <see cref="PowerAtZero"/> exceeds ½.</summary>
    public abstract double SlopeVariance { get; }

    public sealed override CurveTable Table(bool dual) => dual ? _dualTable ??= new(DualAt) : _table ??= new(At);

    /// <summary>Replaces each u > 0 with ln g′(e⁻ᵘ). Logarithms reach tails far beyond the smallest double.</summary>
    public abstract void ApplyLogSlope(Span<double> depths);

    /// <summary>Replaces each t in (0, 1] with g′(t).</summary>
    public void ApplySlope(Span<double> points)
    {
        TensorPrimitives.Clamp(points, double.Epsilon, Math.BitDecrement(1.0), points);
        TensorPrimitives.Log(points, points);
        TensorPrimitives.Negate(points, points);
        ApplyLogSlope(points);
        TensorPrimitives.Exp(points, points);
    }

    /// <summary>ln g′(e⁻ᵘ).</summary>
    public double LogSlope(double u)
    {
        ApplyLogSlope(new Span<double>(ref u));
        return u;
    }
}
