using RiskGrpc.Testing;

namespace RiskGrpc.Core.Tests.Books;

public sealed class ScenarioBookPropertyTests
{
    private static readonly Measure[] Measures =
        [.. new[] { "var(0.95)", "var(0.9, upper)", "es(0.9)", "es(0.5)", "rvar(0.9, 0.97)", "mean" }.Select(
            Measure.Parse)];

    [Fact]
    public void A_book_agrees_with_a_naive_table_through_writes_removals_rolls_undos_and_restarts()
    {
        for (int seed = 0; seed < LongForm.Choose(5, 200); seed++)
        {
            var run = new Run(seed);
            for (int step = 0; step < 120; step++)
            {
                run.Step();
                run.Compare();
            }

            Assert.True(run.Rolls > 0 && run.Refusals > 0, $"seed {seed} never rolled, or was never refused");
        }
    }

    [Theory]
    [InlineData(32)]
    [InlineData(250)]
    [InlineData(503)]
    public void The_tail_alone_gives_what_sorting_everything_gives(int count)
    {
        var random = new Random(count);
        var book = new ScenarioBook(new BookScenarios("s", count));
        Func<int, double>[] shapes =
            [_ => random.HardLoss(), s => s, s => -s, _ => 7, _ => random.Next(3), s => s % 8 == 0 ? s : 0, _ =>
                random.NextDouble()];
        foreach (Func<int, double> shape in shapes)
        {
            double[] losses = [.. Enumerable.Range(0, count).Select(shape)];
            book.Apply(new BookUpdate { Positions = [new("a", losses)] });
            double[] sorted = [.. losses.OrderDescending()];
            foreach (int percent in new[] { 99, 96, 90, 85, 50, 98 })
            {
                int beyond = count * (100 - percent) / 100;
                double width = count * (100 - percent) / 100.0;
                double shortfall = (sorted[..beyond].Sum() + ((width - beyond) * sorted[beyond])) / width;

                Assert.Equal(sorted[beyond], book.Evaluate("", Measure.Parse($"var({percent}%)")).Value);
                Assert.Equal(
                    shortfall, book.Evaluate("", Measure.Parse($"es({percent}%)"))
                        .Value!.Value, 1e-12 * sorted.Max(Math.Abs));
            }
        }
    }

    private sealed class Run(int seed)
    {
        private readonly Random _random = new(seed);
        private ScenarioBook _book = new(new BookScenarios("first", 37));
        private Dictionary<string, double[]> _current = [], _staged = [];
        private int _sets;

        public int Rolls { get; private set; }

        public int Refusals { get; private set; }

        public void Step()
        {
            string before = _book.Describe();
            BookSnapshot snapshot = _book.Snapshot();
            switch (_random.Next(12))
            {
                case 0:
                    _book = snapshot.Restored<ScenarioBook>(_random);
                    break;
                case 1:
                    ChangeAndUndo();
                    break;
                default:
                    Change();
                    Assert.Equal(before, snapshot.Restored<ScenarioBook>(_random).Describe());
                    return;
            }

            Assert.Equal(before, _book.Describe());
        }

        public void Compare()
        {
            string[] nodes = RandomPaths.NodesOf(_current.Keys);
            Assert.Equal(nodes, _book.Nodes.All.Select(node => node.Path).Order(StringComparer.Ordinal));
            Assert.Equal(
                _book.Staged is null ? []
                    : _current.Keys.Except(_staged.Keys).Order(NodePath.Order), _book.Unstaged.ToArray());
            string after = _random.Path();
            Assert.Equal(
                _current.Keys.Where(path => NodePath.Order.Compare(path, after) > 0).Order(NodePath.Order),
                _book.Nodes.PositionsFrom(_book.Nodes.Root, after, _ => true).Select(node => node.Path));
            foreach (string node in _random.GetItems(nodes, 2))
            {
                double[] sums = [.. Enumerable.Range(0, _book.Scenarios.Count)
                    .Select(s => Exact.Sum(_current.Where(row => row.Key.IsUnder(node)).Select(row => row.Value[s])))];
                Assert.Equal(sums, _book.Distribution(node).Samples()!.Losses);
                foreach (Measure measure in Measures)
                {
                    Assert.Equal(
                        measure.Evaluate(sums).Value!.Value, _book.Evaluate(node, measure)
                            .Value!.Value, 1e-14 * sums.Max(Math.Abs));
                }
            }
        }

        private void ChangeAndUndo()
        {
            (Dictionary<string, double[]> current, Dictionary<string, double[]> staged) = (new(_current), new(_staged));
            var changes = new Stack<BookChange?>(Enumerable.Range(0, 6).Select(_ => Change()));
            Compare();
            changes.ToList().ForEach(change => change?.Undo());
            (_current, _staged) = (current, staged);
        }

        private BookChange? Change() => (_random.Next(10), _book.Staged) switch
        {
            (0, _) or (1, null) => Stage(),
            (2 or 3, not null) => Price(),
            (4 or 5, not null) => Roll(),
            _ => Trade(),
        };

        private BookChange? Stage()
        {
            _staged.Clear();
            return _book.StageTentatively(new BookScenarios($"set {++_sets}", _random.Next(1, 45)));
        }

        private BookChange Price()
        {
            PositionLosses[] priced =
                [.. _current.Keys.Where(_ => _random.Next(12) > 0)
                    .Select(path => new PositionLosses(path, Vector(_book.Staged!)))];
            Array.ForEach(priced, position => _staged[position.Path] = position.Losses.ToArray());
            return _book.Apply(
                new BookUpdate
                {
                    Positions = priced,
                    ScenarioSet = _book.Staged!.Id,
                    PricedAtRevision =
                    _book.Revision
                },
                BookQuotas.None);
        }

        private BookChange? Roll()
        {
            if (_staged.Count < _current.Count)
            {
                return Refused(() => _book.Roll(_book.Staged!.Id));
            }

            (_current, _staged, Rolls) = (_staged, [], Rolls + 1);
            return _book.RollTentatively(_book.Staged!.Id);
        }

        private BookChange? Trade()
        {
            string[] removed = _random.Some(_current.Keys, oneIn: 7);
            PositionLosses[] written =
            [
                .. new[] { _random.Path(), _random.Path() }.Except(removed)
                    .Select(path => new PositionLosses(path, Vector(_book.Scenarios))
                {
                    StagedLosses = _book.Staged is { } next && _random.Next(3) > 0 ? Vector(next) : [],
                }),
            ];
            var update = new BookUpdate { Positions = written, Remove = removed };
            if (RandomPaths.Collide(_current.Keys.Except(removed).Concat(written.Select(position => position.Path))))
            {
                return Refused(() => _book.Apply(update));
            }

            foreach (string path in update.Paths)
            {
                _current.Remove(path);
                _staged.Remove(path);
            }

            foreach (PositionLosses position in written)
            {
                _current[position.Path] = position.Losses.ToArray();
                if (!position.StagedLosses.IsEmpty)
                {
                    _staged[position.Path] = position.StagedLosses.ToArray();
                }
            }

            long most = _book.Bytes + _book.Growth(update);
            BookChange change = _book.Apply(update, BookQuotas.None);
            Assert.InRange(_book.Bytes, 0, most);
            return change;
        }

        private BookChange? Refused(Action attempt)
        {
            string before = _book.Describe();
            Assert.Throws<BookException>(attempt);
            Assert.Equal(before, _book.Describe());
            Refusals++;
            return null;
        }

        private double[] Vector(BookScenarios set) =>
            [.. Enumerable.Range(0, set.Count).Select(_ => _random.HardLoss())];
    }
}
