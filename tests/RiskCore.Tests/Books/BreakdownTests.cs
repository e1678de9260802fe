namespace RiskGrpc.Core.Tests.Books;

public sealed class BreakdownTests
{
    private const int Count = 60;

    public static TheoryData<string> Examples =>
        [.. Catalogue.Entries.Select(entry => entry.Example).Where(text => Measure.Parse(text).References.Count == 0)];

    [Fact]
    public void The_parts_of_a_small_book_are_those_worked_out_on_paper()
    {
        // The totals are 5, 1, 7, −1, so es(0.5) is the mean of the first and the third scenario.
        var book = new ScenarioBook(new BookScenarios("s", 4));
        book.Apply(new BookUpdate
        {
            Positions = [new("long/x", new double[] { 8, 0, 12, -4 }), new("hedge", new double[] { -3, 1, -5, 3 })],
        });

        Breakdown breakdown = book.Breakdown("", Measure.Parse("es(0.5)"));

        Assert.Equal((6, 6, 0), (breakdown.Value, breakdown.Diversification, breakdown.Penalty));
        Assert.Equal(
            [("hedge", 2, -4, -4, true), ("long", 10, 10, 4, false)],
            breakdown.Parts.Select(part =>
                (part.Name, part.Standalone!.Value, part.Contribution!.Value, part.Incremental!.Value,
                    part.IsPosition)));
    }

    [Theory]
    [MemberData(nameof(Examples))]
    public void Contributions_add_up_and_are_the_derivatives_in_each_childs_size(string text)
    {
        var measure = Measure.Parse(text);
        (ScenarioBook book, double[][] rows) = Simulated();

        Breakdown breakdown = book.Breakdown("", measure);

        if (breakdown.Parts[0].Contribution is null)
        {
            Assert.NotNull(breakdown.Note);
            Assert.True(measure.WhyNoExplanation is not null || breakdown.Value is null, breakdown.Note);
            return;
        }

        double value = breakdown.Value!.Value;
        Assert.Equal(value + breakdown.Penalty, breakdown.Parts.Sum(part => part.Contribution!.Value), 1e-9);
        Assert.Equal(breakdown.Parts.Sum(part => part.Standalone) - value, breakdown.Diversification);
        foreach ((BreakdownPart part, double[] row) in breakdown.Parts.Zip(rows))
        {
            Assert.Equal(
                (Scaled(1 + 1e-6) - Scaled(1 - 1e-6)) / 2e-6, part.Contribution!.Value, 1e-5 * (1 + Math.Abs(value)));
            Assert.Equal(value - Scaled(0), part.Incremental!.Value, 1e-9 * (1 + Math.Abs(value)));
            if (measure.Describe().Coherent.IsYes)
            {
                Assert.InRange(part.Contribution.Value, part.Incremental.Value - 1e-9, part.Standalone!.Value + 1e-9);
            }

            double Scaled(double size) => measure.Evaluate(book.WhatIf(new BookUpdate
            {
                Positions = [new($"{part.Name}/only", Array.ConvertAll(row, loss => size * loss))],
            }).After("")).Value!.Value;
        }
    }

    [Theory]
    [MemberData(nameof(Examples))]
    public void Every_measure_gives_on_a_nodes_vector_what_it_gives_on_a_window(string text)
    {
        var measure = Measure.Parse(text);
        var plain = new ScenarioBook(new BookScenarios("s", 300));
        var random = new Random(5);
        plain.Apply(new BookUpdate
        {
            Positions =
            [new("a", Array.ConvertAll(new double[300], _ => random.NextDouble() - 0.6))]
        });
        foreach (ScenarioBook book in new[] { plain, Simulated().Book })
        {
            Estimate expected = measure.Evaluate(book.Distribution(""), confidence: 0.9);
            Estimate actual = measure.Evaluate(book.DistributionOf(book.Nodes.Root).Snapshot(), confidence: 0.9);

            Assert.Equal(expected.Note, actual.Note);
            Assert.Equal(expected.Value ?? double.NaN, actual.Value ?? double.NaN, 1e-12);
            Assert.Equal(expected.Upper ?? double.NaN, actual.Upper ?? double.NaN, 1e-12);
        }
    }

    [Fact]
    public void A_page_has_the_whole_nodes_diversification_and_ignores_later_updates()
    {
        (ScenarioBook book, _) = Simulated();
        var measure = Measure.Parse("es(0.9)");
        Breakdown whole = book.Breakdown("", measure);
        NodeTable table = book.TableOf(book.Nodes.Root);
        book.Apply(new BookUpdate { Positions = [new("desk 1/only", new double[Count])] });

        Breakdown page = table.Breakdown(measure, after: "desk 0", most: 1, default);

        Assert.Equal(whole.Diversification, page.Diversification);
        Assert.Equivalent(whole.Parts[1], Assert.Single(page.Parts));
    }

    private static (ScenarioBook Book, double[][] Rows) Simulated()
    {
        var random = new Random(3);
        double[][] rows = [.. Enumerable.Range(0, 3).Select(_ => Draw(() => (4 * random.NextDouble()) - 2))];
        var book = new ScenarioBook(new BookScenarios("s", Count)
        {
            Weights = Draw(() => random.Next(1, 9) / 4.1),
            States = Draw(() => random.Next(2) == 0 ? "calm" : "stress"),
        });
        book.Apply(
            new BookUpdate { Positions = [.. rows.Select((row, k) => new PositionLosses($"desk {k}/only", row))] });
        return (book, rows);

        static T[] Draw<T>(Func<T> next) => [.. Enumerable.Range(0, Count).Select(_ => next())];
    }
}
