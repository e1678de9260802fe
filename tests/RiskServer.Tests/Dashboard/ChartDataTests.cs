using RiskGrpc.Core;
using RiskGrpc.Server.Dashboard.Data;
using RiskGrpc.Server.Queries;
using static RiskGrpc.Server.Tests.Queries.Fixtures;

namespace RiskGrpc.Server.Tests.Dashboard;

public sealed class ChartDataTests
{
    public static TheoryData<double[]> AwkwardLosses => new(
        [0],
        [-7, -7, -7],
        [0.1, 0.2, 0.3, 0.3, 0.7, 1],
        [1e9 - 1e-3, 1e9, 1e9 + 1e-3],
        [1, Math.BitIncrement(1)],
        [-1e60, 1e60],
        [0, double.Epsilon],
        [.. Enumerable.Repeat(5.0, 2000), 6],
        [.. OneTo(3000).Select(i => Math.Tan(i))]);

    [Theory]
    [MemberData(nameof(AwkwardLosses))]
    public void Each_bin_holds_the_share_that_counting_gives(double[] losses)
    {
        var histogram = Histogram.Of(Feed("a", losses).Law, []);

        double Share(double from, double to) => losses.Count(loss => loss > from && loss <= to) / (double)losses.Length;
        Assert.InRange(histogram.Bins.Length, 4, 75);
        Assert.All(histogram.Bins, bin => Assert.True(bin.From < bin.To));
        Assert.All(histogram.Bins, bin => Assert.Equal(Share(bin.From, bin.To), bin.Share, 1e-12));
        Assert.Equal(Share(double.MinValue, histogram.Bins[0].From), histogram.Below, 1e-12);
        Assert.Equal(Share(histogram.Bins[^1].To, double.MaxValue), histogram.Above, 1e-12);
    }

    [Fact]
    public void One_huge_loss_stays_off_the_histogram_unless_a_mark_is_out_there()
    {
        SampleDistribution? law = Feed("a", [.. OneTo(999), 1e18]).Law;

        Assert.Equal((1000, 0.001), (Histogram.Of(law, []).Bins[^1].To, Histogram.Of(law, []).Above));
        Assert.InRange(Histogram.Of(law, [new Mark("es(0.975)", 4e16)]).Bins[^1].To, 4e16, 5e16);
    }

    [Fact]
    public void Edges_are_the_decimals_that_a_person_would_write() =>
        Assert.Equal(
            [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9],
            Histogram.Of(Feed("a", 0.1, 1).Law, []).Bins.Select(bin => bin.From));

    [Theory]
    [InlineData("fsd", 0)]
    [InlineData("ssd", 1)]
    [InlineData("tsd", 2)]
    public void Stop_loss_curves_follow_the_definition_and_pass_through_the_witnesses(string order, int degree)
    {
        double[] steady = [1, 2, 3], spread = [-20, 0, 5];
        FeedView[] feeds = [Feed("steady", steady), Feed("spread", spread)];
        V1.Report report = Report(new() { Comparisons = { Compare("steady", "spread", order) } }, feeds);

        var curves = StopLossCurves.Of(feeds[0].Law, feeds[1].Law, degree, report.Dominance);

        double Naive(double[] losses, double t) => losses.Average(loss => loss > t ? Math.Pow(loss - t, degree) : 0);
        Assert.All(curves.Points, point => Assert.Equal(Naive(steady, point.Threshold), point.First, 1e-9));
        Assert.All(curves.Points, point => Assert.Equal(Naive(spread, point.Threshold), point.Second, 1e-9));
        Assert.Contains(curves.Points, point => point.Threshold == report.Dominance[0].AgainstFirst.Threshold);
        Assert.Contains(curves.Points, point => point.Threshold == report.Dominance[0].AgainstSecond.Threshold);
    }

    [Fact]
    public void Each_state_is_measured_on_its_own_samples()
    {
        FeedView feed = Feed(
            "a", new Sample(1) { State = "calm" }, new Sample(3) { State = "calm" }, new Sample(9) { Weight = 6 });
        PreparedQuery query = Prepare(new() { Measures = { "mean" } });

        var values = StateValues.Of(query, [feed], default);

        Assert.Equal(
            [("", 0.75, 9), ("calm", 0.25, 2)], values.States.Select(s => (s.Name, s.Share, s.Estimates[0].Value)));
        Assert.Empty(StateValues.Of(query, [Feed("a", 1, 2)], default).States);
    }

    [Theory]
    [InlineData(30, 1)]
    [InlineData(1500, 3)]
    public void Each_point_of_the_history_is_the_measure_of_the_samples_up_to_it(int count, int stride)
    {
        const int window = 20;
        double[] losses = [.. OneTo(count).Select(Math.Sin)];

        var history = RollingHistory.Of(
            [Measure.Parse("mean"), Measure.Parse("max")], Feed("a", losses).Law!.Samples(), window, default);

        Assert.Equal((stride, count - 1), (history.Stride, history.Points[^1].Index));
        int since = window - 1;
        foreach (RollingPoint point in history.Points)
        {
            int end = (int)point.Index + 1;
            Assert.Equal(losses[(end - window)..end].Average(), point.Values[0]!.Value, 1e-12);
            Assert.Equal(losses[(end - window)..end].Max(), point.Values[1]);
            Assert.Equal(losses[since..end].Max(), point.WorstLoss);
            since = end;
        }
    }
}
