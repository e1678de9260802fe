namespace RiskGrpc.Core.Tests.Measures;

public class TopScenarioTests
{
    [Theory]
    [InlineData(false, false)]
    [InlineData(true, false)]
    [InlineData(false, true)]
    [InlineData(true, true)]
    public void Scenarios_found_in_place_are_those_of_a_sorted_copy(bool weighted, bool tied)
    {
        Book book = Book.Generic(3, 1_200).Map((loss, _) => tied ? Math.Round(loss, 1) : loss);
        EmpiricalDistribution law = (weighted ? book : book with { Weights = null }).Law();
        Assert.All(PropertyTests.Expressions.Select(row => Measure.Parse(row.Data)), measure =>
        {
            Explanation sorted = measure.Explain(law, CancellationToken.None), all =
                measure.Explain(law, int.MaxValue, default);
            Assert.Equal((sorted.Value, sorted.Note), (all.Value, all.Note));
            Assert.Equal(sorted.Penalty, all.Penalty, 1e-9);

            var weights = new double[book.Losses.Length];
            sorted.Scenarios.ToList().ForEach(scenario => weights[scenario.Index] = scenario.Weight);
            all.Scenarios.ToList().ForEach(scenario => weights[scenario.Index] -= scenario.Weight);
            Assert.InRange(weights.Max(Math.Abs), 0, 1e-11);

            Explanation top = measure.Explain(law, 7, default);
            Assert.Equal(all.Scenarios.Take(7), top.Scenarios);
            Assert.Equal(all.Scenarios.Count, top.ScenarioCount);
        });
    }

    [Theory]
    [InlineData("es(0.9)", 1_000, 100)]
    [InlineData("rvar(0.9, 0.99)", 990, 90)]
    [InlineData("var(0.9)", 900, 1)]
    public void Equal_weights_put_the_worst_loss_first(string measure, double worst, int count)
    {
        Explanation top = Measure.Parse(measure).Explain(Book.UpTo(1_000).Law(), 3, default);
        Assert.Equal(count, top.ScenarioCount);
        Assert.Equal(new[] { worst, worst - 1, worst - 2 }.Take(count), top.Scenarios.Select(s => s.Loss));
    }

    [Fact]
    public void The_top_scenarios_of_a_tail_take_no_copy_of_the_window()
    {
        EmpiricalDistribution law = Book.Generic(1, 200_000).Law();
        var measure = Measure.Parse("es(0.99)");
        Assert.InRange(WorkTests.Allocated(() => measure.Explain(law, 8, default)), 0, 200_000 * 2);
    }
}
