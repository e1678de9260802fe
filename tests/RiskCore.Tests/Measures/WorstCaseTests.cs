namespace RiskGrpc.Core.Tests.Measures;

public class WorstCaseTests
{
    public static TheoryData<string> OfDistortions =>
    [
        "es(0.8)", "wvar(0.5: 0.5, 0.9: 0.5)", "dual_power(3)", "exp_spectral(4)", "wang(0.5)", "ph(0.95)",
        "lookback(1)", "mean_deviation(gini, convex_exp(1))", "mean_deviation(excess(es(0.9)), concave_pareto(2))",
        "mean_deviation(inter_es(0.25), linear(0.5))", "mean_deviation(inter_es(0.75), linear(0.25))",
        "mean_deviation(gini, piecewise_weighting(0.5: 0.4, 0.7: 0.4, 0.9: 3))",
    ];

    [Theory]
    [MemberData(nameof(OfDistortions))]
    [InlineData("extropy(2)")]
    public void The_worst_cases_bound_every_sampled_law(string measure)
    {
        var random = new Random(1);
        Measure[] byMoments =
            [.. new[] { 2, 1, 1.5, 4 }.Take(measure.StartsWith("extropy", StringComparison.Ordinal) ? 1 : 4)
            .Select(p => Measure.Parse($"worst_case_moments({measure}, {p})"))];
        for (int seed = 0; seed < 50; seed++)
        {
            Book book = Book.Generic(seed, 2 + seed),
                moved = book.Map((x, _) => (x * (1 + random.NextDouble())) + random.NextDouble());
            Assert.All(
                byMoments, worst => Assert.True(book.Value(measure) <= worst.Evaluate(book.Law()).Value + 1e-12));

            double distance = Wasserstein.Between(book.Law(), moved.Law(), default);
            Assert.True(moved.Value(measure) <= book.Value($"worst_case_wasserstein({measure}, {distance:R})") + 1e-12);
        }
    }

    [Theory]
    [InlineData("stdev")]
    [InlineData("mad")]
    [InlineData("semideviation")]
    public void Deviations_that_are_no_distortions_are_bounded_by_the_standard_deviation(string deviation)
    {
        var book = Book.Generic(1, 40);
        double worst = book.Value($"worst_case_moments(mean_deviation({deviation}, concave_exp(1)))");
        Assert.Equal(book.Value("mean") + 1 - Math.Exp(-book.Value("stdev")), worst, 1e-14);
        Assert.True(book.Value($"mean_deviation({deviation}, concave_exp(1))") <= worst);
    }

    // The extremal law is a power of h′ − c, and the dual weights of a fine uniform grid are h′ + 1.
    [Theory]
    [MemberData(nameof(OfDistortions))]
    public void The_worst_cases_are_attained(string measure)
    {
        const int n = 1000;
        double[] slopes = new double[n];
        foreach (WeightedScenario scenario in Book.UpTo(n).Explain($"coherent_envelope({measure})").Scenarios)
        {
            slopes[scenario.Index] = scenario.Weight * n;
        }

        foreach (double p in new[] { 2, 3 })
        {
            double Shaped(double slope, double c) =>
                Math.CopySign(Math.Pow(Math.Abs(slope - c), 1 / (p - 1)), slope - c);
            double centre = Bisection.First(slopes.Min(), slopes.Max(), c => slopes.Sum(slope => Shaped(slope, c)) < 0);
            var extremal = new Book([.. slopes.Select(slope => Shaped(slope, centre))]);
            Assert.Equal(extremal.Value(measure), extremal.Value($"worst_case_moments({measure}, {p})"), 4e-3);
        }

        // Within the ball, the worst law adds a multiple of h′ and a constant.
        Book start = Book.UpTo(n).Map((x, _) => x / n);
        double size = Math.Sqrt(slopes.Average(slope => (slope - 1) * (slope - 1)));
        double best = Enumerable.Range(0, 31).Select(k => k * Math.PI / 60).Max(angle =>
            start.Map((x, i) => x + (1.5 * Math.Cos(angle)) + (1.5 * Math.Sin(angle) * (slopes[i] - 1) / size))
                .Value(measure));
        Assert.InRange(start.Value($"worst_case_wasserstein({measure}, 1.5)") - best, -1e-12, 5e-3);
    }

    [Theory]
    [InlineData(0.6)]
    [InlineData(0.99)]
    public void The_worst_expectile_bounds_every_sampled_law_and_is_attained_on_two_points(double p)
    {
        string measure = $"expectile({p})", worst = $"worst_case_moments({measure})";
        Assert.All(
            Enumerable.Range(2, 50).Select(count => Book.Generic(count, count)),
            book => Assert.True(book.Value(measure) <= book.Value(worst) + 1e-12));

        var extremal = new Book([-2, 5], [p, 1 - p]);
        Assert.Equal(extremal.Value(measure), extremal.Value(worst), 1e-12);
    }

    [Fact]
    public void The_worst_law_near_a_mean_and_standard_deviation_is_shifted_and_stretched()
    {
        var book = new Book([-1, 1]);
        Assert.Equal(
            book.Map((x, _) => (x * 1.3) + 0.4).Value("mean_deviation(stdev, linear(0.75))"),
            book.Value("worst_case_wasserstein(mean_deviation(stdev, linear(0.75)), 0.5)"),
            1e-14);
    }

    [Fact]
    public void The_quadrature_of_a_slope_agrees_with_the_closed_forms_in_L2()
    {
        DistortionCurve[] curves =
        [
            new ProportionalHazard(0.5001), new ProportionalHazard(0.99), new Lookback(0.51), new Lookback(1),
            new WangTransform(0.01),
            new WangTransform(3), new DualPower(1.5), new DualPower(1000), new ExponentialSpectrum(0.005),
            new ExponentialSpectrum(200),
        ];
        Assert.All(curves, g => Assert.Equal(1, SlopeNorm.Least(g, 2) / Math.Sqrt(g.SlopeVariance), 1e-9));
    }

    [Fact]
    public void An_unbounded_slope_gives_an_infinite_worst_case_unless_there_is_no_room_to_move()
    {
        var book = Book.UpTo(4);
        Assert.Equal(double.PositiveInfinity, book.Value("worst_case_moments(wrt)"));
        Assert.Equal(double.PositiveInfinity, book.Value("worst_case_wasserstein(max, 0.1)"));
        Assert.Equal(book.Value("wrt"), book.Value("worst_case_wasserstein(wrt, 0)"), 1e-14);
        Assert.Equal(3, new Book([3, 3]).Value("worst_case_moments(wrt)"));
        Assert.Equal(2.5 + 0.5 + 0.1,
            book.Value("worst_case_wasserstein(mean_deviation(excess(max), concave_exp(2)), 0.1)"), 1e-15);
    }

    [Fact]
    public void The_distance_between_samples_is_that_of_their_quantile_functions()
    {
        var random = new Random(2);
        for (int trial = 0; trial < 50; trial++)
        {
            // Whole weights unfold into equally likely samples, and two such lists into lists of one length.
            Book Draw() =>
                new([.. Enumerable.Range(0, 5).Select(_ => random.NextDouble())],
                    [1, .. Enumerable.Range(0, 4).Select(_ => (double)random.Next(4))]);
            static IEnumerable<double> Unfold(Book book, Book other) =>
                book.Losses.SelectMany(
                    (x, i) => Enumerable.Repeat(x, (int)(book.Weights![i] * other.Weights!.Sum()))).Order();
            Book a = Draw(), b = Draw();
            double expected = Math.Sqrt(Unfold(a, b).Zip(Unfold(b, a), (x, y) => (x - y) * (x - y)).Average());
            Book light = b with { Weights = [.. b.Weights!.Select(w => w * 0.1)] };

            Estimate distance =
                Measure.Parse("wasserstein('b')").Evaluate(a.Law(), new EvaluationContext(Resolve: _ => light.Law()));
            Assert.Equal(expected, distance.Value!.Value, 1e-13);
            Assert.Equal(0, Wasserstein.Between(b.Law(), light.Law(), default));
            Assert.True(Math.Abs(a.Value("extropy(3)") - b.Value("extropy(3)")) <= 2 * expected);
        }
    }

    [Fact]
    public void Extropy_is_ordered_for_every_c_exactly_when_icx3_holds()
    {
        var random = new Random(3);
        Measure[] extropies =
            [.. Enumerable.Range(-120, 160).Select(k => Measure.Parse($"extropy({Math.Exp(k / 10.0):R})"))];
        int ordered = 0;
        for (int trial = 0; trial < 150; trial++)
        {
            Distribution Draw() => new Book([.. Enumerable.Range(0, 4).Select(_ => (double)random.Next(8))]).Law();
            Distribution x = Draw(), y = Draw();
            bool holds = Order.Parse("icx(3)").Compare(x, y).Verdict is Verdict.FirstLessRisky or Verdict.Equal;
            Assert.Equal(holds, extropies.All(m => m.Evaluate(x).Value <= m.Evaluate(y).Value + 1e-12));
            ordered += holds ? 1 : 0;
        }

        Assert.InRange(ordered, 30, 120);
    }
}
