namespace RiskGrpc.Core.Tests.Measures;

/// <summary>
/// Holds the stated costs without a clock. A measure can reach single samples only through a copy of them, so the bytes
/// that it allocates show whether it made a pass.
/// </summary>
public class CostTests
{
    private const int Count = 20_000;

    [Fact]
    public void An_expression_copies_the_window_exactly_when_it_declares_a_pass()
    {
        Book book = Book.Generic(1, Count);
        var window = new LossWindow();
        window.Add(new SampleColumns
        {
            Losses = book.Losses,
            Weights = book.Weights,
            States = book.States,
            Background = book.Background,
        });
        Distribution law = window.Distribution;
        var context = new EvaluationContext(Resolve: _ => Book.UpTo(3).Law());
        IEnumerable<string> examples = Catalogue.Entries.SelectMany(entry => entry.Examples);
        Assert.All(examples, text => Assert.Equal(Measure.Parse(text).Cost, Observed(Measure.Parse(text))));

        // A pass may be cut short, as by a weighting that is zero, but is never hidden.
        Assert.All(
            RandomExpressions.Ordinary(seed: 2).Take(300).Select(Measure.Parse).Where(m => m.Cost == Cost.Logarithmic),
            measure => Assert.Equal(Cost.Logarithmic, Observed(measure)));

        Cost Observed(Measure measure)
        {
            measure.Evaluate(law, context);

            // A new revision, or a model would be remembered.
            window.TryGet(0, out Sample first);
            window.Amend(0, first);
            long before = GC.GetAllocatedBytesForCurrentThread();
            measure.Evaluate(law, context);
            return GC.GetAllocatedBytesForCurrentThread() - before < Count ? Cost.Logarithmic : Cost.Pass;
        }
    }

    [Fact]
    public void No_member_of_a_family_costs_more_than_the_catalogue_says() => Assert.All(
        RandomExpressions.Ordinary(seed: 3).Take(1000).Select(Measure.Parse),
        measure => Assert.False(measure is { Cost: Cost.Pass, Entry.Cost: Cost.Logarithmic }));

    [Theory]
    [InlineData("entropic(1)", 0)]
    [InlineData("evar(0.5)", 0)]
    [InlineData("max_drawdown", 0)]
    [InlineData("contribution(wrt)", 0)]
    [InlineData("worst_case_moments(es(0.9), 3)", 0)]
    [InlineData("wasserstein('other')", 0)]
    [InlineData("es(0.5)", 0.95)]
    public void A_pass_is_declared_and_stops_when_cancelled(string text, double confidence)
    {
        var measure = Measure.Parse(text);
        var context = new EvaluationContext(confidence, _ => Book.UpTo(3).Law(), new CancellationToken(canceled: true));
        Assert.True(measure.NeedsPass(confidence));
        Assert.Throws<OperationCanceledException>(() => measure.Evaluate(Book.Generic(1, 50).Law(), context));
    }

    [Theory]
    [InlineData("var(0.99)")]
    [InlineData("es(0.975)")]
    [InlineData("es(0.99999)")]
    [InlineData("lookback")]
    [InlineData("dual_power(3)")]
    [InlineData("extropy(4)")]
    [InlineData("expectile(0.99)")]
    [InlineData("mean_deviation(gini, convex_exp(1))")]
    [InlineData("mean_deviation(mad, linear(1))")]
    [InlineData("mean_deviation(inter_es(0.9), linear(0.1))")]
    public void A_logarithmic_measure_allocates_nothing(string text)
    {
        var measure = Measure.Parse(text);
        Distribution law = Book.Generic(1, 5000).Law();
        Estimate first = measure.Evaluate(law);

        long before = GC.GetAllocatedBytesForCurrentThread();
        Estimate again = measure.Evaluate(law);
        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);
        Assert.Equal((first, Cost.Logarithmic), (again, measure.Cost));
    }
}
