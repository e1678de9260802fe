using System.Runtime.CompilerServices;

namespace RiskGrpc.Core;

/// <summary>Σw, Σw·d, Σw·d² and Σw·d³ of values that all lie on one side of a point, at distances d ≥ 0.</summary>
/// <remarks>No term is negative, so these sums never cancel, whatever the values' scale or offset.</remarks>
internal readonly record struct Moments(double Weight, double First, double Second, double Third)
{
    public double this[int degree] => degree switch { 0 => Weight, 1 => First, 2 => Second, _ => Third };

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Moments operator +(in Moments a, in Moments b) =>
        new(a.Weight + b.Weight, a.First + b.First, a.Second + b.Second, a.Third + b.Third);

    public static Moments operator /(in Moments a, double divisor) =>
        new(a.Weight / divisor, a.First / divisor, a.Second / divisor, a.Third / divisor);

    /// <summary>The same values, seen from a point <paramref name="distance"/> further away.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Moments From(double distance)
    {
        double first = First + (distance * Weight);
        double second = Second + (distance * (First + first));
        double third = Third + (distance * (Second + Second + second + (distance * First)));
        return new(Weight, first, second, third);
    }

    /// <summary>The same values and one more, at the point itself.</summary>
    public Moments Plus(double weight) => this with { Weight = Weight + weight };
}
