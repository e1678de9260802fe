using RiskGrpc.Core.Tests.Measures;
using static RiskGrpc.Core.Tests.Models.Series;

namespace RiskGrpc.Core.Tests.Models;

/// <summary>What is kept between evaluations must never change a result.</summary>
public class ReuseTests
{
    [Theory]
    [InlineData(40, 0, 0, true)]
    [InlineData(40, 0, 0, false)]
    [InlineData(0, 0, 0, false)]
    [InlineData(0, 25, 0, false)]
    [InlineData(60, 0, 1.5, false)]
    [InlineData(30, 40, 3, false)]
    public void The_latest_samples_stay_right_through_every_kind_of_change(int count, int ticks, double life, bool bare)
    {
        var random = new Random(count + ticks);
        var window = new LossWindow(new() { Count = count, Duration = TimeSpan.FromTicks(ticks), HalfLife = life });
        int[] lengths = [1, 5, 12, 35, 100];
        Measure[] measures = [.. lengths.Select(n => Measure.Parse($"under(last(self, {n}), environment(wrt, max))"))];
        var inner = Measure.Parse("environment(wrt, max)");
        long clock = 0;
        Sample Draw() => bare ? new(random.Next(50)) : new(random.Next(50))
        {
            Weight = random.Next(4),
            State = $"{random.Next(2)}",
            TimeUnixNanos =
                100 * ((clock += random.Next(60) == 0 ? 20 : 1) - (random.Next(5) == 0 ? random.Next(30) : 0)),
        };

        for (int step = 0; step < 1_500; step++)
        {
            for (int k = random.Next(8) == 0 ? random.Next(20) : 1; k > 0; k--)
            {
                if (bare)
                {
                    window.Add(Draw().Loss);
                }
                else
                {
                    window.Add(Draw());
                }
            }

            if (random.Next(6) == 0 && window.Total - random.Next(40) is var index && window.TryGet(index, out _))
            {
                window.Amend(index, Draw());
            }

            int which = random.Next(lengths.Length);
            SampleArrays latest = window.Distribution.Samples()!.WithWeight().TakeLast(lengths[which]);
            Assert.Equal(
                inner.Evaluate(EmpiricalDistribution.Of(latest)).Value ?? -1,
                measures[which].Evaluate(window.Distribution).Value ?? -1,
                1e-9);
        }
    }

    [Fact]
    public void A_tick_under_last_copies_nothing()
    {
        var window = new LossWindow(new() { Count = 50_000 });
        window.Add(new SampleColumns { Losses = Gaussian(1, 50_000) });
        var measure = Measure.Parse("under(last(self, 5000), es(0.975))");
        long bytes = WorkTests.Allocated(() =>
        {
            window.Add(0.5);
            measure.Evaluate(window.Distribution);
        });
        Assert.InRange(bytes, 0, 100);
    }

    [Fact]
    public void A_model_is_fitted_once_a_revision_for_every_measure_definition_and_copy()
    {
        var window = new LossWindow();
        window.Add(new SampleColumns { Losses = Garch(1, 300, 0, 0.1, 0.1, 0.8) });
        Distribution earlyCopy = window.Empirical.Snapshot();
        static ModelParameters Fit(string measure, Distribution x) => Measure.Parse(measure).Evaluate(x).Fits[0];

        ModelParameters first = Fit("under(garch_scaled(self), var(0.99))", window.Empirical.Snapshot());
        Assert.Same(first, Fit("under(GARCH_scaled( self ), mean)", window.Distribution));
        Assert.Same(first, Fit("under(gpd_tail(garch_scaled(self), 0), mean)", earlyCopy));

        window.Add(1);
        Assert.NotEqual(first["beta"], Fit("under(garch_scaled(self), mean)", window.Distribution)["beta"]);
        Assert.Same(first, Fit("under(garch_scaled(self), mean)", earlyCopy));

        // The same samples give the same bits, however they arrived.
        Assert.Equal(first.Values, Apply("garch_scaled(self)", earlyCopy.Samples()!.Losses).Fits[0].Values);
    }

    [Fact]
    public void Past_their_common_budget_the_oldest_caches_are_emptied()
    {
        var budget = new CacheBudget(mostBytes: 150_000);
        RevisionCache[] caches = [.. Enumerable.Range(0, 4).Select(_ => new RevisionCache(long.MaxValue, budget))];
        SampleArrays samples = Book.UpTo(1_000).Law().Samples()!;
        void Fill(RevisionCache cache) => cache.Get("model", () => BuiltLaw.Of(samples), CancellationToken.None);

        // Each result counts for a little over 64,000 bytes.
        Array.ForEach(caches[..3], cache => Fill(cache.ForCopy()));
        Assert.Equal([false, true, true, false], caches.Select(cache => cache.Bytes > 0));

        caches[2].Retire();
        Fill(caches[3]);
        Assert.True(caches[1].Bytes > 0);
    }

    [Fact]
    public void A_portfolio_follows_each_of_its_feeds()
    {
        (LossWindow own, LossWindow other) = (new(), new());
        own.Add(1);
        other.Add(10);
        var measure = Measure.Parse("under(portfolio(self: 1, 'other': 1), mean)");
        var context = new EvaluationContext(Resolve: _ => other.Distribution);
        Assert.Equal(11, measure.Evaluate(own.Distribution, context).Value);

        other.Amend(0, new Sample(20));
        Assert.Equal(21, measure.Evaluate(own.Distribution, context).Value);
    }

    [Fact]
    public void Copies_on_many_threads_share_one_fit()
    {
        EmpiricalDistribution law = EmpiricalDistribution.Of(Garch(1, 5_000, 0, 0.1, 0.1, 0.8));
        Distribution[] copies = [.. Enumerable.Range(0, 8).Select(_ => law.Snapshot())];
        var measure = Measure.Parse("under(garch_scaled(self), lookback)");
        Assert.Single(
            copies.AsParallel().Select(copy => measure.Evaluate(copy)).Select(e => (e.Value, e.Fits[0])).Distinct());
    }

    [Theory]
    [InlineData("last(self, 250)", false)]
    [InlineData("vol_scaled(last(self, 250), 0.94)", false)]
    [InlineData("vol_scaled(self, 0.94)", true)]
    [InlineData("worst_window(self, 250, es(0.975))", true)]
    public void A_model_is_long_work_when_its_window_is_large(string model, bool isLong) =>
        Assert.Equal(isLong, Measure.Parse($"under({model}, es(0.975))").WorkOn(new(1e6)).Nanoseconds > 1e6);

    [Theory]
    [InlineData("garch_scaled(self)")]
    [InlineData("worst_window(self, 5, max)")]
    public void A_cancelled_fit_leaves_nothing_behind(string model)
    {
        EmpiricalDistribution law = EmpiricalDistribution.Of(Gaussian(1, 100));
        var measure = Measure.Parse($"under({model}, mean)");
        var cancelled = new EvaluationContext(Cancellation: new CancellationToken(canceled: true));
        Assert.Throws<OperationCanceledException>(() => measure.Evaluate(law, cancelled));
        Assert.NotNull(measure.Evaluate(law).Value);
    }
}
