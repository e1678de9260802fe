namespace RiskGrpc.Core.Tests.Measures;

/// <summary>Holds the estimates of work to what can be counted without a clock.</summary>
public class WorkTests
{
    private const double Millisecond = 1e6;

    [Fact]
    public void A_tail_measure_is_quick_on_any_window_and_one_for_each_of_many_states_is_not()
    {
        Assert.InRange(Measure.Parse("es(0.975)").WorkOn(new(5e7)).Nanoseconds, 100, 0.01 * Millisecond);

        var measure = Measure.Parse("environment(lookback(0.7), es(0.5))");
        Assert.InRange(measure.WorkOn(new(1e6)).Nanoseconds, 0, Millisecond);
        Assert.InRange(measure.WorkOn(new(1e6, States: 1_024)).Nanoseconds, 10 * Millisecond, 1_000 * Millisecond);
    }

    [Fact]
    public void A_window_knows_its_size() =>
        Assert.Equal(new DataSize(50, States: 3) { KeepsSummaries = true }, Book.Generic(1, 50).Law().Size);

    [Fact]
    public void No_measure_allocates_far_more_than_its_estimate_holds()
    {
        Distribution law = Book.Generic(1, 20_000).Law();
        Assert.All(Catalogue.Entries.SelectMany(entry => entry.Examples).Select(Measure.Parse), measure =>
        {
            // What is allocated includes garbage, which is not held at once.
            var context = new EvaluationContext(0.95, _ => law);
            Assert.InRange(
                Allocated(() => measure.Evaluate(law, context)), 0, 20_000 + (3 * measure.WorkOn(law.Size, 0.95).Bytes));
        });
    }

    [Fact]
    public void A_search_between_nearly_equal_windows_passes_a_budget_that_a_plain_one_keeps()
    {
        Book book = Book.Generic(1, 50_000) with { Weights = null };
        Distribution x = book.Law(), close = book.Map((loss, _) => loss + 1e-9).Law();
        var order = Order.Parse("icx(4)");
        Verdict Compare(Distribution y, double budget) => order.Compare(x, y, null, new(budget), default).Verdict;

        Assert.Equal(Verdict.FirstLessRisky, Compare(book.Map((loss, _) => loss + 1).Law(), 0.2 * Millisecond));
        Assert.Throws<WorkBudgetException>(() => Compare(close, 0.2 * Millisecond));
        Assert.Equal(Verdict.FirstLessRisky, Compare(close, order.WorkOn(x.Size, close.Size).Nanoseconds));
    }

    [Theory]
    [InlineData("environment(mean, mean)", null)]
    [InlineData("lookback", "student_t(5)")]
    public void Work_over_states_and_quadratures_stops_when_cancelled(string measure, string? law) =>
        Assert.Throws<OperationCanceledException>(() => Measure.Parse(measure).Evaluate(
            law is null ? Book.Generic(1, 50).Law() : Law.Parse(law),
            new EvaluationContext(Cancellation: new CancellationToken(canceled: true))));

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    [InlineData(int.MaxValue)]
    public void A_sort_in_parts_equals_a_plain_one(int distinct)
    {
        var random = new Random(1);
        double[] original = [.. Enumerable.Range(0, 300_000).Select(_ => (double)random.Next(distinct))];
        (double[] keys, int[] items) = ([.. original], [.. Enumerable.Range(0, original.Length)]);
        CancellableSort.Sort<int>(keys, items);
        Assert.True(keys.SequenceEqual(original.Order()) && keys.SequenceEqual(items.Select(i => original[i])));
    }

    internal static long Allocated(Action action)
    {
        action();
        long before = GC.GetAllocatedBytesForCurrentThread();
        action();
        return GC.GetAllocatedBytesForCurrentThread() - before;
    }
}
