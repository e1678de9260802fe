using RiskGrpc.Cli.Output;
using RiskGrpc.V1;

namespace RiskGrpc.Cli.Tests.Output;

public sealed class FigureChangeTests
{
    [Fact]
    public void What_is_undefined_or_in_one_snapshot_alone_has_no_change_and_is_never_0()
    {
        var today = Of("today", Value("mean", 2.5), new() { Measure = "stdev", Note = "too few" }, Value("max", 9));
        var before = Of("before", Value("min", -1), Value("stdev", 3), Value("mean", 4));

        var changes = FigureChange.Between(today, before);

        Assert.Equal(
            """
            kind,subject,measure,limit,value,versus_value,change,status,versus_status,only_in,note,versus_note
            "samples","'=a,""b",,,1,1,0,,,,,
            "measure","'=a,""b","mean",,2.5,4,-1.5,,,,,
            "measure","'=a,""b","stdev",,,3,,,,,"too few",
            "measure","'=a,""b","max",,9,,,,,"today",,
            "measure","'=a,""b","min",,,-1,,,,"before",,

            """,
            SnapshotCsv.Changes(changes));
        Assert.Equal(["kind", "subject", "measure", "versusValue", "note"], changes[2].ToJson().Fields.Keys);
        Assert.Matches(
            "stdev +\\[1\\] - +3 +-\n.* max +9 +-  only in today\n.* min +-1 +-  only in before\n\n\\[1\\] too few\n$",
            SnapshotPages.Changes(today, before, changes).ToPlainText());
    }

    [Theory]
    [InlineData("es(0.975)", "es(.975)", true)]
    [InlineData("es(0.975)", "CVaR( 97.5% )", true)]
    [InlineData("var(0.99)", "var(0.99, lower)", true)]
    [InlineData("under(last(self, 250), lookback)", "under(LAST(self,2.5e2), lookback(0.5))", true)]
    [InlineData("environment(max, mean, calm: mean)", "environment(max, mean, 'calm': mean)", true)]
    [InlineData("environment(max, mean, calm: mean)", "environment(max, mean, Calm: mean)", false)]
    [InlineData("var(0.99)", "var(0.99, upper)", false)]
    [InlineData("es(0.975)", "es(0.9750001)", false)]
    public void Measures_are_paired_by_what_they_mean_and_not_by_their_spelling(string one, string other, bool pairs)
    {
        var changes = FigureChange.Between(Of("today", Value(one, 5)), Of("before", Value(other, 3))).Skip(1);

        Assert.Equal(
            pairs ? [(one, 2)] : [(one, null), (other, null)], changes.Select(row => (row.Id.Measure, row.Change)));
    }

    [Fact]
    public void Two_infinities_have_no_change()
    {
        var snapshot = Of("a", Value("max", double.PositiveInfinity));

        var change = FigureChange.Between(snapshot, snapshot)[1];

        Assert.Null(change.Change);
        Assert.EndsWith("\"value\": \"Infinity\", \"versusValue\": \"Infinity\" }", change.ToJson().ToString());
    }

    [Fact]
    public void A_limit_that_was_given_another_measure_is_not_subtracted_from_its_former_self()
    {
        var (today, before) = (Of("today"), Of("before"));
        today.Limits.Add(new LimitStatus { Feed = "a", Limit = new() { Name = "top", Measure = "max" }, Value = 9 });
        before.Limits.Add(
            new LimitStatus { Feed = "a", Limit = new() { Name = "top", Measure = "mean" }, Unknown = true });

        var limits = FigureChange.Between(today, before).Where(row => row.Id.Kind == FigureId.LimitValue);

        Assert.Equal(
            [("today", "held", null), ("before", "unknown", null)],
            limits.Select(row => (row.OnlyIn, (row.Shown ?? row.Versus)!.Status, row.Change)));
    }

    private static Estimate Value(string measure, double value) => new() { Measure = measure, Value = value };

    private static Snapshot Of(string name, params Estimate[] estimates) => new()
    {
        Name = name,
        Query = new(),
        Report = new() { Feeds = { new FeedReport { Feed = "=a,\"b", Count = 1, Estimates = { estimates } } } },
    };
}
