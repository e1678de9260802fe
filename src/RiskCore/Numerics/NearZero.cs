using System.Numerics;

namespace RiskGrpc.Core;

/// <summary>eˣ − 1 and ln(1 + x) to full precision near 0, which the runtime's own versions do not give.</summary>
internal static class NearZero
{
    private interface IKernel
    {
        static abstract Vector<double> Of(Vector<double> x);
    }

    public static double ExpM1(double x)
    {
        // The rounding of u cancels between u − 1 and ln u.
        double u = Math.Exp(x);
        return Math.Abs(x) > 0.5 ? u - 1 : u == 1 ? x : (u - 1) * (x / Math.Log(u));
    }

    public static double LogP1(double x)
    {
        double u = 1 + x;
        return Math.Abs(x) > 0.5 ? Math.Log(u) : Math.Log(u) + ((x - (u - 1)) / u);
    }

    public static void ExpM1(Span<double> values) => Apply<ExpM1Kernel>(values);

    public static void LogP1(Span<double> values) => Apply<LogP1Kernel>(values);

    private static void Apply<TKernel>(Span<double> values)
        where TKernel : struct, IKernel
    {
        int width = Vector<double>.Count;
        for (; values.Length >= width; values = values[width..])
        {
            TKernel.Of(new Vector<double>(values)).CopyTo(values);
        }

        if (!values.IsEmpty)
        {
            Span<double> padded = stackalloc double[width];
            values.CopyTo(padded);
            TKernel.Of(new Vector<double>(padded)).CopyTo(padded);
            padded[..values.Length].CopyTo(values);
        }
    }

    private readonly struct ExpM1Kernel : IKernel
    {
        private static ReadOnlySpan<double> Reciprocals =>
            [1.0 / 11, 1.0 / 10, 1.0 / 9, 1.0 / 8, 1.0 / 7, 1.0 / 6, 1.0 / 5, 1.0 / 4, 1.0 / 3, 1.0 / 2];

        public static Vector<double> Of(Vector<double> x)
        {
            Vector<double> series = Vector<double>.One;
            foreach (double reciprocal in Reciprocals)
            {
                series = Vector<double>.One + (series * (x * reciprocal));
            }

            // Below −40 the result is −1 already, and the floor keeps Exp off its slow path.
            Vector<double> direct = Vector.Exp(Vector.Max(x, Vector.Create(-40.0))) - Vector<double>.One;
            return Vector.ConditionalSelect(Vector.LessThan(Vector.Abs(x), Vector.Create(0.125)), series * x, direct);
        }
    }

    private readonly struct LogP1Kernel : IKernel
    {
        public static Vector<double> Of(Vector<double> x)
        {
            Vector<double> u = Vector<double>.One + x;
            Vector<double> lost = (x - (u - Vector<double>.One)) / u;
            return Vector.Log(u)
                + Vector.ConditionalSelect(
                    Vector.LessThan(Vector.Abs(x), Vector.Create(0.5)), lost, Vector<double>.Zero);
        }
    }
}
