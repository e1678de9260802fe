using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using static RiskGrpc.Core.Tests.Laws.LawAssert;

namespace RiskGrpc.Core.Tests.Laws;

public class QuantileLawTests
{
    public static TheoryData<string> Extremes =>
    [
        "normal(0, 1)", "exponential(3)", "lognormal(0, 1e-6)", "lognormal(1, 20)", "student_t(0.01)", "student_t(1)",
        "student_t(4)", "student_t(300)", "student_t(1e6)", "weibull(0.01, 1)", "weibull(3, 2)", "weibull(1e6, 1)",
        "pareto(0.01, 1)", "pareto(2.5, 1.5)", "pareto(1e6, 1)", "affine(pareto(3, 1), -2, 0)",
        "hardy_littlewood(student_t(3))", "hardy_littlewood(affine(pareto(0.5, 1), -1, 0))",
    ];

    [Theory]
    [MemberData(nameof(Extremes))]
    public void The_quantile_its_inverse_and_its_slope_agree(string text)
    {
        QuantileLaw law = Continuous(text);
        foreach (double z in new[] { -5, -1.5, -0.5, 0.001, 0.7, 2, 6, 30, 250, 400, 650 }.Where(
            z => law.QuantileAt(z) is > -1e300 and < 1e300))
        {
            Near(z, law.LogitOf(law.QuantileAt(z)), 1e-7, 1e-8);
            double rise = law.QuantileAt(z) - law.QuantileAt(z - 1);
            Near(rise, Math.Exp(LogQuadrature.Over(law.LogSlopeAt, z - 1, z)), 1e-7,
                1e-14 * Math.Abs(law.QuantileAt(z)));
        }
    }

    [Theory]
    [InlineData(0.5)]
    [InlineData(2.5)]
    [InlineData(30)]
    public void Students_law_has_the_distribution_function_and_density_of_MathNet(double nu)
    {
        QuantileLaw law = Continuous($"student_t({nu})");
        foreach (double x in new[] { 0.3, 2, 9.9, 10.1, 50 })
        {
            Near(StudentT.CDF(0, 1, nu, -x), law.UpperMoment(x, 0));
            double z = law.LogitOf(-x);
            Near(StudentT.PDF(0, 1, nu, x), Math.Exp(Logit.LogDensity(z) - law.LogSlopeAt(z)));
        }
    }

    [Theory]
    [InlineData(0.3)]
    [InlineData(1e-12)]
    [InlineData(1e-300)]
    public void Quantiles_keep_their_digits_in_both_far_tails(double tail)
    {
        Near(1 / Math.Tan(Math.PI * tail), Continuous("student_t(1)").TailQuantile(tail));
        Near((1 - 2 * tail) / Math.Sqrt(2 * tail * (1 - tail)), Continuous("student_t(2)").Mirror.TailQuantile(tail));
        Near(SpecialFunctions.Log1p(-tail) / 2, Continuous("exponential(2)").Mirror.TailQuantile(tail));
        Near(tail, Normal.CDF(0, 1, -Continuous("normal(0, 1)").TailQuantile(tail)));
    }

    [Theory]
    [InlineData(1.0001)]
    [InlineData(2.001)]
    [InlineData(3.0001)]
    [InlineData(7)]
    [InlineData(1e6)]
    public void Paretos_partial_moments_hold_right_up_to_divergence(double shape)
    {
        QuantileLaw law = Continuous($"pareto({shape}, {shape})");
        foreach (double d in new[] { 0, 1e-9, 0.5, 40, 600 })
        {
            // Given X > d, the excess is Pareto with scale + d.
            double expected = Math.Exp(-shape * SpecialFunctions.Log1p(d / shape));
            for (int n = 1; n <= 3; n++)
            {
                expected *= n < shape ? n * (shape + d) / (shape - n) : double.PositiveInfinity;
                Near(expected, law.UpperMoment(d, n));
            }
        }
    }

    [Theory]
    [InlineData(-1e6)]
    [InlineData(-9)]
    [InlineData(-1)]
    [InlineData(0)]
    [InlineData(2.5)]
    [InlineData(10)]
    public void The_normal_partial_moments_are_their_closed_forms(double d)
    {
        QuantileLaw law = Continuous("normal(0, 1)");
        double density = Normal.PDF(0, 1, d), tail = Normal.CDF(0, 1, -d);
        Near(density - d * tail, law.UpperMoment(d, 1));
        Near((1 + d * d) * tail - d * density, law.LowerMoment(-d, 2));
        Near((2 + d * d) * density - d * (3 + d * d) * tail, law.UpperMoment(d, 3));
    }

    [Theory]
    [InlineData(0.05)]
    [InlineData(0.5)]
    [InlineData(3)]
    [InlineData(1000)]
    public void Weibulls_moments_are_values_of_the_gamma_function(double shape)
    {
        QuantileLaw law = Continuous($"weibull({shape}, 1)");
        double Moment(double k) => SpecialFunctions.Gamma(1 + k / shape);
        Near(Moment(3), law.UpperMoment(0, 3));
        Near(Math.Sqrt(Moment(2) - Moment(1) * Moment(1)), law.StandardDeviation);
        Near(Moment(1) * (1 - Math.Pow(2, -1 / shape)), law.Gini);
        Near(Math.Pow(Moment(1.5), 1 / 1.5), law.AbsoluteNorm(0, 1.5));
    }

    [Theory]
    [InlineData(1e-6)]
    [InlineData(0.2)]
    [InlineData(5)]
    [InlineData(20)]
    public void The_lognormal_tail_averages_are_their_closed_forms(double sigma)
    {
        QuantileLaw law = Continuous($"lognormal(-3, {sigma})");
        double mean = Math.Exp(-3 + sigma * sigma / 2);
        double Below(double tail) => mean * Normal.CDF(0, 1, -Normal.InvCDF(0, 1, tail) - sigma);
        Near(mean * Normal.CDF(0, 1, sigma + Normal.InvCDF(0, 1, 0.025)) / 0.025, law.TailAverage(0, 0.025));
        Near((Below(0.1) - Below(0.8)) / 0.7, law.TailAverage(0.1, 0.8));
        Near(mean * SpecialFunctions.Erf(sigma / 2), law.Gini);
        Near(Math.Exp(-3 + 1.5 * sigma * sigma), law.AbsoluteNorm(0, 3));
        Near(Math.Exp(-3 + sigma * sigma), law.UpperNorm(0));
    }

    [Theory]
    [InlineData(1.001, 0.01)]
    [InlineData(1.5, 1 - 1e-12)]
    [InlineData(4, 1e-30)]
    [InlineData(1e4, 0.025)]
    public void Students_expected_shortfall_is_its_closed_form(double nu, double tail)
    {
        QuantileLaw law = Continuous($"student_t({nu})");
        double q = law.TailQuantile(tail);
        Near(StudentT.PDF(0, 1, nu, q) * (nu + q * q) / (nu - 1) / tail, law.TailAverage(0, tail));
    }

    [Fact]
    public void A_trimmed_mean_exists_where_the_mean_does_not()
    {
        QuantileLaw cauchy = Continuous("student_t(1)");
        Near(Math.Log(Math.Sin(Math.PI * 0.6) / Math.Sin(Math.PI * 0.01)) / Math.PI / 0.59,
            cauchy.TailAverage(0.01, 0.6));
        Near(cauchy.TailQuantile(0.25), cauchy.TailAverage(0.25, 0.25 + 1e-13));
        Assert.Equal(double.PositiveInfinity, cauchy.TailAverage(0, 0.5));
        Assert.Equal(double.NegativeInfinity, cauchy.TailAverage(0.5, 1));
        Assert.Equal(double.NaN, cauchy.Mean);
    }

    [Fact]
    public void The_log_mgf_is_its_closed_form_and_infinite_past_the_tails_rate()
    {
        // Rayleigh's law: E e^(θX) = 1 + θ √π e^(θ²/4) Φ(θ/√2).
        foreach (double theta in new[] { 1e-12, 0.1, 3, 40 })
        {
            double excess =
                theta * Math.Sqrt(Math.PI) * Math.Exp(theta * theta / 4) * Normal.CDF(0, 1, theta / Math.Sqrt(2));
            Near(SpecialFunctions.Log1p(excess), Continuous("weibull(2, 1)").LogMgf(theta));
            Near(-SpecialFunctions.Log1p(theta), Continuous("affine(exponential(1), -1, 0)").LogMgf(theta));
        }

        Near(1e10 / 4 + Math.Log(1e5 * Math.Sqrt(Math.PI)), Continuous("weibull(2, 1)").LogMgf(1e5), 1e-11);
        Near(-Math.Log(1e-4) + 0.9999, Continuous("hardy_littlewood(exponential(1))").LogMgf(0.9999));
        Assert.Equal(double.PositiveInfinity, Continuous("exponential(0.3)").LogMgf(0.3));
        Assert.Equal(double.PositiveInfinity, Continuous("lognormal(0, 0.001)").LogMgf(1e-9));
    }

    [Fact]
    public void A_large_offset_or_a_tiny_scale_costs_a_deviation_no_digits()
    {
        Near(1e-3 * Math.Sqrt(2 / Math.PI), 2 * Continuous("normal(1e9, 1e-3)").Centred().UpperMoment(0, 1));
        Near(1e-150 / Math.Sqrt(2), Continuous("normal(0, 1e-150)").UpperNorm(0));
    }

    [Fact]
    public void A_tail_found_by_a_test_has_the_conditional_mean_and_deviation()
    {
        foreach (double from in new[] { 0.1, 3, 200 })
        {
            // The exponential law forgets its past.
            Tail tail = Continuous("exponential(1)").TailFrom(new From(from));
            Near(Math.Exp(-from), tail.Probability);
            Near(from + 1, tail.Mean);
            Near(1, tail.StandardDeviation);
        }

        Assert.Equal(new Tail(1, 1, 1), Continuous("exponential(1)").TailFrom(new From(-1)));
    }

    private readonly record struct From(double Threshold) : ITailTest
    {
        public bool NeedsNorm => true;

        public bool Holds(double threshold, double excess, double norm) => threshold >= Threshold;
    }
}
