namespace RiskGrpc.Core.Tests.Measures;

/// <summary>Samples as plain columns, for tests that change a column and measure again.</summary>
internal sealed record Book(
    double[] Losses, double[]? Weights = null, string[]? States = null, double[]? Background = null)
{
    public EmpiricalDistribution Law()
    {
        var window = new LossWindow();
        window.Add(new SampleColumns { Losses = Losses, Weights = Weights, States = States, Background = Background });
        return (EmpiricalDistribution)window.Distribution;
    }

    public Estimate Estimate(string measure, double confidence = 0) =>
        Measure.Parse(measure).Evaluate(Law(), confidence);

    public double Value(string measure)
    {
        Estimate estimate = Estimate(measure);
        Assert.True(estimate.Value.HasValue, $"{measure}: {estimate.Note}");
        return estimate.Value.Value;
    }

    public Explanation Explain(string measure) => Measure.Parse(measure).Explain(Law(), CancellationToken.None);

    public Book Map(Func<double, int, double> change) => this with { Losses = [.. Losses.Select(change)] };

    /// <summary>1, 2, …, n.</summary>
    public static Book UpTo(int n) => new([.. Enumerable.Range(1, n).Select(i => (double)i)]);

    /// <summary>Skewed losses without ties, with uneven weights, three states and a background.</summary>
    public static Book Generic(int seed, int count)
    {
        var random = new Random(seed);
        double[] Column(Func<double, double> shape) =>
            [.. Enumerable.Range(0, count).Select(_ => shape(random.NextDouble()))];
        return new(
            Column(u => -Math.Log(u) - 0.7),
            Column(u => 0.5 + u),
            [.. Enumerable.Range(0, count).Select(i => new[] { "calm", "stressed", "" }[i % 3])],
            Column(u => 3 * u));
    }
}
