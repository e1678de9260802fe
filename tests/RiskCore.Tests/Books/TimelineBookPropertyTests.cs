using RiskGrpc.Testing;

namespace RiskGrpc.Core.Tests.Books;

public sealed class TimelineBookPropertyTests
{
    private static readonly Measure Shortfall = Measure.Parse("es(0.6)");

    [Theory]
    [InlineData(0, 0)]
    [InlineData(6, 0)]
    [InlineData(3, 1)]
    public void A_timeline_agrees_with_a_naive_table_through_corrections_closes_removals_undos_and_restarts(
        int window, int intervalTicks)
    {
        for (int seed = 0; seed < LongForm.Choose(4, 200); seed++)
        {
            var random = new Random(seed);
            var book = new TimelineBook(new TimelineSettings { WindowCount = window, Interval = new(intervalTicks) });
            var naive = new NaiveTimeline(window, book.Settings.IntervalNanos);
            for (int step = 0; step < 120; step++)
            {
                BookUpdate update = Update(random, naive, today: (step / 3) - 10);
                if (RandomPaths.Collide(naive.Paths.Except(update.Remove).Concat(update.Positions.Select(p => p.Path))))
                {
                    Assert.Throws<BookException>(() => book.Apply(update));
                    continue;
                }

                if (random.Next(5) == 0)
                {
                    string before = book.Describe();
                    BookSnapshot snapshot = book.Snapshot();
                    book.SetRehearsing(random.Next(2) == 0);
                    BookChange change = book.Apply(update, BookQuotas.None);
                    Assert.Equal(before, snapshot.Restored<TimelineBook>(random).Describe());
                    change.Undo();
                    book.SetRehearsing(false);
                    Assert.Equal(before, book.Describe());
                    book = random.Next(2) == 0 ? book : snapshot.Restored<TimelineBook>(random);
                }

                book.Apply(update);
                naive.Apply(update);
                Compare(book, naive, random);
            }
        }
    }

    [Fact]
    public void A_series_holds_what_a_sorted_dictionary_holds()
    {
        var random = new Random(1);
        var series = new TimeSeries<double>();
        var naive = new SortedDictionary<long, double>();
        for (int step = 0; step < 20_000; step++)
        {
            long time = step < 700 ? 3 * step : random.Next(-500, 2_500);
            double? value = step >= 700 && random.Next(20_000) < step ? null : step;
            series.Set(time, value);
            naive.Remove(time);
            if (value is { } kept)
            {
                naive[time] = kept;
            }

            if (step % 500 == 0)
            {
                Assert.Equal(naive.Count, series.Count);
                Assert.Equal(
                    naive.Where(entry => entry.Key > time - 900 && entry.Key <= time)
                        .Select(entry => (entry.Key, entry.Value)),
                    series.Between(time - 900, time));
                Assert.Equal(naive.Keys.LastOrDefault(key => key <= time, long.MinValue), series.TimeAtOrBefore(time));
            }
        }
    }

    private static BookUpdate Update(Random random, NaiveTimeline naive, int today)
    {
        string[] removed = random.Some(naive.Paths, oneIn: 25);
        PositionLosses[] written =
        [
            .. random.Some(naive.Paths, oneIn: 2).Append(random.Path()).Except(removed).Select(path =>
            {
                long[] times = [.. random.GetItems([0, 0, 0, 1, 2, 5, 12], random.Next(4)).Distinct()
                    .Select(age => (100L * (today - age)) + (random.Next(9) == 0 ? 50 : 0))];
                return new PositionLosses(
                    path, Array.ConvertAll(times, _ => random.HardLoss())) { TimesUnixNanos = times };
            }),
        ];
        return new BookUpdate
        {
            Positions = written,
            Remove = removed,
            Close =
            random.Some(naive.Paths.Except(removed), oneIn: 6)
        };
    }

    private static void Compare(TimelineBook book, NaiveTimeline naive, Random random)
    {
        string[] nodes = RandomPaths.NodesOf(naive.Paths);
        Assert.Equal(nodes, book.Nodes.All.Select(node => node.Path).Order(StringComparer.Ordinal));
        Assert.Equal(naive.Late, book.CountsOf(book.Nodes.Root).Late);
        foreach (string node in random.GetItems(nodes, 2).Append(""))
        {
            (long Time, double Loss)[] expected = naive.Samples(node);
            SampleArrays samples = book.Distribution(node).Samples()!;
            Assert.Equal(expected, (samples.TimesUnixNanos ?? []).Zip(samples.Losses));
            Assert.Equal(naive.Pending(node), book.Pending(node));
            Assert.Equal(Math.Min(naive.Behind(node).Count(), 10), book.WaitingFor(node).Count);
            Assert.Subset(naive.Behind(node).ToHashSet(), book.WaitingFor(node).ToHashSet());

            AssertShortfall([.. expected.Select(sample => sample.Loss)], book.Evaluate(node, Shortfall).Value);
            foreach ((string child, BreakdownPart part) in book.Children(node)
                .Zip(book.Breakdown(node, Shortfall).Parts))
            {
                AssertShortfall([.. expected.Select(sample => naive.LossAt(child, sample.Time))], part.Standalone);
            }
        }
    }

    private static void AssertShortfall(double[] losses, double? actual)
    {
        Assert.Equal(losses.Length == 0, actual is null);
        Assert.Equal(Shortfall.Evaluate(losses).Value ?? 0, actual ?? 0, 1e-14 * losses.Append(0).Max(Math.Abs));
    }
}
