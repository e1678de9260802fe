using System.Collections.Concurrent;
using MathNet.Numerics.Interpolation;

namespace RiskGrpc.Core;

/// <summary>
/// Stands in for a costly smooth function of the logit, so that integrals of integrals do not multiply their work. Each
/// panel is fitted at Chebyshev points on first use and then checked; where the check fails, the function itself
/// answers.
/// </summary>
internal sealed class LogitInterpolant(Func<double, double> function)
{
    private const int Degree = 15;
    private const double UnitPanelsEnd = 32;

    private readonly ConcurrentDictionary<double, Barycentric?> _panels = new();

    public double At(double z)
    {
        // Panels are one wide in the body, and double in width from there.
        double width = Math.Abs(z) < UnitPanelsEnd ? 1 : Math.ScaleB(1, Math.ILogB(z));
        double start = z <= -UnitPanelsEnd ? -2 * width : Math.Floor(z / width) * width;
        if (!_panels.TryGetValue(start + width / 2, out Barycentric? panel))
        {
            _panels[start + width / 2] = panel = Fit(start, width);
        }

        return panel?.Interpolate(z) ?? function(z);
    }

    private Barycentric? Fit(double start, double width)
    {
        double Point(double k) => start + width * (1 - Math.Cos(Math.PI * k / Degree)) / 2;
        int[] nodes = [.. Enumerable.Range(0, Degree + 1)];
        double[] values = [.. nodes.Select(k => function(Point(k)))];
        var panel = new Barycentric(
            [.. nodes.Select(k => Point(k))], values,
            [.. nodes.Select(k => (k % 2 == 0 ? 1 : -1) * (k is 0 or Degree ? 0.5 : 1))]);

        double tolerance = 1e-11 + 1e-14 * values.Max(Math.Abs);
        bool Matches(double k) => Math.Abs(panel.Interpolate(Point(k)) - function(Point(k))) <= tolerance;
        return Matches(1.5) && Matches(Degree / 2.0) && Matches(Degree - 1.5) ? panel : null;
    }
}
