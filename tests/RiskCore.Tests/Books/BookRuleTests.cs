namespace RiskGrpc.Core.Tests.Books;

public sealed class BookRuleTests
{
    private static readonly Measure Max = Measure.Parse("max");

    private static readonly Dictionary<string, BookUpdate> BadUpdates = new()
    {
        ["position \"b\": losses has 2 entries, but the set \"today\" has 3 scenarios"] = Write("b", 1, 2),
        ["position \"b\": losses[1] is NaN"] = Write("b", 1, double.NaN, 3),
        ["position \"b\": losses[2] is -1E+51"] = Write("b", 1, 2, -1e51),
        ["position \"rates\": it is the parent of other positions"] = Write("rates", 1, 2, 3),
        ["position \"rates/swap/leg\": \"rates/swap\" is a position"] = Write("rates/swap/leg", 1, 2, 3),
        ["position \"a//b\": a path has no empty segment"] = Write("a//b", 1, 2, 3),
        ["position \"\": a path has no empty segment"] = Write("", 1, 2, 3),
        ["position \"fine\": it is written twice"] = Write("fine", 1, 2, 3),
        ["position \"fine/leg\": \"fine\" is a position"] = Write("fine/leg", 1, 2, 3),
        ["remove[1] is \"gone\": there is no such position"] = new() { Remove = ["rates/swap", "gone"] },
        ["remove[0] is \"rates\": it is a group"] = new() { Remove = ["rates"] },
        ["close is for timelines"] = new() { Close = ["rates/swap"] },
        ["the scenario set is \"today\", and not \"yesterday\""] = new() { ScenarioSet = "yesterday" },
    };

    public static TheoryData<string> Messages => [.. BadUpdates.Keys];

    [Theory]
    [MemberData(nameof(Messages))]
    public void A_bad_update_is_refused_whole_with_its_path_and_index(string message)
    {
        ScenarioBook book = BookWith(("rates/swap", [1, 2, 3]));
        string before = book.Describe();

        Assert.StartsWith(message, Assert.Throws<BookException>(() => book.Apply(BadUpdates[message])).Message);
        Assert.Equal(before, book.Describe());
    }

    [Fact]
    public void A_position_of_1e18_that_has_left_leaves_no_trace()
    {
        ScenarioBook book = BookWith(("desk/a", [0.1, 0.2, 0.3]), ("desk/fat finger", [1e18, -1e18, 1e18]));
        Assert.Equal(1e18 - 0.3, book.Breakdown("desk", Max).Parts[1].Incremental);
        book.Apply(new BookUpdate { Remove = ["desk/fat finger"] });

        Assert.Equal([0.1, 0.2, 0.3], book.Distribution("").Samples()!.Losses);
    }

    [Fact]
    public void A_staged_vector_is_refused_for_a_position_that_changed_after_it_was_priced()
    {
        ScenarioBook book = BookWith(("a", [1, 2, 3]), ("b", [1, 1, 1]));
        book.Stage(new BookScenarios("tomorrow", 2));
        long read = book.Revision;
        book.Apply(new BookUpdate { Positions = [new("a", new double[] { 2, 4, 6 })] });

        Assert.Contains("changed at revision 3", Assert.Throws<BookException>(() => Price("a", read)).Message);
        Assert.Contains("not in the book", Assert.Throws<BookException>(() => Price("c", read)).Message);
        Price("b", read);
        Assert.Equal(
            "1 position lacks a vector in \"tomorrow\": \"a\"", Assert.Throws<BookException>(
                () => book.Roll("tomorrow")).Message);
        Price("a", book.Revision);
        Assert.Equal(7, book.Evaluate("", Max).Value);

        book.Roll("tomorrow");
        book.Roll("tomorrow");
        Assert.Equal((20, 6), (book.Evaluate("", Max).Value, book.Revision));

        void Price(string path, long revision) => book.Apply(new BookUpdate
        {
            Positions = [new(path, new double[] { 10, 0 })],
            ScenarioSet = "tomorrow",
            PricedAtRevision = revision,
        });
    }

    [Theory]
    [InlineData(5.0, 10.0, true, false)]
    [InlineData(5.0, 10.001, true, true)]
    [InlineData(20.0, 15.0, true, false)]
    [InlineData(20.0, 20 + 1e-8, true, false)]
    [InlineData(20.0, 20 + 1e-6, true, true)]
    [InlineData(null, 10.0, true, false)]
    [InlineData(null, 11.0, true, true)]
    [InlineData(5.0, null, true, true)]
    [InlineData(5.0, null, false, false)]
    public void A_limit_of_10_blocks_what_ends_above_it_and_has_risen(
        double? before, double? after, bool left, bool blocks) =>
        Assert.Equal(blocks, Gate.Blocks(new(before, 100, true), new(after, 100, left), 10));

    [Fact]
    public void An_enormous_profit_in_one_scenario_buys_no_allowance() => Assert.False(
        BookWith(("a", [1, 2, 3])).WhatIf(Write("b", -1e18, 0, 100), new NodeLimit("", Max, 10)).Allowed);

    [Fact]
    public void A_what_if_gives_what_making_the_update_gives_and_changes_nothing()
    {
        ScenarioBook book = BookWith(("rates/a", [9, 1, 2]), ("credit/b", [3, 0, 0]));
        var transfer = new BookUpdate { Positions = [new("fx/a", new double[] { 9, 1, 2 })], Remove = ["rates/a"] };
        string before = book.Describe();

        WhatIfResult result =
            book.WhatIf(transfer, new("", Max, 10), new("fx", Max, 5), new("rates", Max, 5), new("credit", Max, 1));

        Assert.Equal(before, book.Describe());
        Assert.Equal(["", "fx", "rates", "fx/a", "rates/a"], result.Nodes);
        Assert.Equal(
            [("", 12, 12, false), ("fx", 0, 9, true), ("rates", 9, 0, false)],
            result.Checks.Select(check => (check.Limit.Node, check.Before!.Value, check.After!.Value, check.Blocks)));
        book.Apply(transfer);
        Assert.Equal(book.Distribution("fx").Samples()!.Losses, result.After("fx").Samples()!.Losses);
        Assert.Equal(
            Verdict.FirstLessRisky, Order.Parse("fsd").Compare(result.After("rates"), result.Before("rates")).Verdict);
    }

    [Fact]
    public void Two_values_in_one_interval_are_refused_within_an_update_and_replace_each_other_across_two()
    {
        var book = new TimelineBook(new TimelineSettings { Interval = TimeSpan.FromMicroseconds(1) });

        BookException refusal =
            Assert.Throws<BookException>(() => book.Apply(At("a", [1, 2, 3], [1_000, 5_000, 1_999])));
        book.Apply(At("a", [1], [1_000]));
        book.Apply(At("a", [3], [1_999]));

        Assert.Equal(("a", 2), (refusal.Path, refusal.Index));
        Assert.Equal([3], book.Distribution("").Samples()!.Losses);
    }

    [Fact]
    public void Too_many_pending_times_are_refused_with_the_position_that_is_behind_which_may_still_catch_up()
    {
        var book = new TimelineBook(new TimelineSettings());
        var quotas = new BookQuotas { MaxPendingTimes = 2 };
        book.Apply(At("slow", [], []), quotas);
        book.Apply(At("quick", [1, 1], [1, 2]), quotas);
        string before = book.Describe();

        Assert.Equal("slow", Assert.Throws<BookException>(() => book.Apply(At("quick", [1], [3]), quotas)).Path);
        Assert.Equal(before, book.Describe());
        Assert.Equal(0, book.Apply(At("slow", [5], [1]), quotas).AmendmentCount);
        Assert.Equal([new("slow", 1, 5, 6)], book.Apply(At("slow", [6, 7], [1, 2]), quotas).FirstAmendments);
    }

    [Fact]
    public void A_timeline_that_is_read_keeps_its_window_through_new_times_drops_and_corrections()
    {
        var book = new TimelineBook(new TimelineSettings { WindowCount = 3 });
        book.Apply(At("a", [1, 2, 3], [1, 2, 3]));
        Distribution read = book.Distribution("");
        book.Apply(At("a", [4, 30], [4, 3]));

        Assert.Same(read, book.Distribution(""));
        Assert.Equal([2, 30, 4], read.Samples()!.Losses);
        book.ForgetIdleDistributions();
        Assert.NotEqual(0, book.DistributionBytes);
        book.ForgetIdleDistributions();
        Assert.Equal(0, book.DistributionBytes);
    }

    private static BookUpdate Write(string path, params double[] losses) =>
        new() { Positions = [new("fine", new double[3]), new(path, losses)] };

    private static BookUpdate At(string path, double[] losses, long[] times) =>
        new() { Positions = [new(path, losses) { TimesUnixNanos = times }] };

    private static ScenarioBook BookWith(params (string Path, double[] Losses)[] rows)
    {
        var book = new ScenarioBook(new BookScenarios("today", 3));
        book.Apply(new BookUpdate { Positions = [.. rows.Select(row => new PositionLosses(row.Path, row.Losses))] });
        return book;
    }
}
