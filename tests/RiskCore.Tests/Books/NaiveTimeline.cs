namespace RiskGrpc.Core.Tests.Books;

/// <summary>A timeline's rules, applied to a plain table by looking at all of it.</summary>
internal sealed class NaiveTimeline(int window, long interval)
{
    private const long Never = long.MinValue;

    private readonly Dictionary<string, Row> _rows = [];
    private readonly Dictionary<string, long> _complete = [];
    private long _dropped = Never;

    public IEnumerable<string> Paths => _rows.Keys;

    public long Late { get; private set; }

    public void Apply(BookUpdate update)
    {
        foreach (string path in update.Remove)
        {
            _rows.Remove(path);
            _complete.Remove(path);
        }

        foreach (PositionLosses position in update.Positions)
        {
            if (_rows.TryAdd(position.Path, new Row()))
            {
                _complete.Remove(position.Path);
            }

            Row row = _rows[position.Path];
            row.IsOpen = true;
            foreach ((long sent, double loss) in position.TimesUnixNanos.ToArray().Zip(position.Losses.ToArray()))
            {
                long time = (long)Math.Floor((double)sent / interval) * interval;
                (row.Values[time], row.Reached) = (loss, Math.Max(row.Reached, time));
                Late += time <= _dropped ? 1 : 0;
            }
        }

        update.Close.ToList().ForEach(path => _rows[path].IsOpen = false);
        string[] nodes = RandomPaths.NodesOf(Paths);
        _complete.Keys.Except(nodes).ToList().ForEach(gone => _complete.Remove(gone));
        foreach (string node in nodes)
        {
            long through = _rows.TryGetValue(node, out Row? own) ? own.Reached
                : Under(node).Any(row => row.IsOpen) ? Under(node).Where(row => row.IsOpen).Min(row => row.Reached)
                : Times(node).Append(Never).Max();
            _complete[node] = Math.Max(_complete.GetValueOrDefault(node, Never), through);
        }

        if (window > 0 && Samples("") is var samples && samples.Length > window)
        {
            _dropped = samples[^(window + 1)].Time;
        }
    }

    public (long Time, double Loss)[] Samples(string node) =>
        [.. Times(node).Where(time => time <= _complete[node]).Select(time => (time, LossAt(node, time)))];

    public double LossAt(string node, long time) =>
        Exact.Sum(Under(node).Select(row => row.Values.GetValueOrDefault(time)));

    public int Pending(string node) => Times(node).Count(time => time > _complete[node]);

    public IEnumerable<string> Behind(string node) => _rows
        .Where(row => row.Key.IsUnder(node) && row.Value.IsOpen
            && (row.Value.Reached == Never || Times(node).Any(time => time > row.Value.Reached)))
        .Select(row => row.Key);

    private IEnumerable<Row> Under(string node) => _rows.Where(row => row.Key.IsUnder(node)).Select(row => row.Value);

    private IEnumerable<long> Times(string node) =>
        Under(node).SelectMany(row => row.Values.Keys).Where(time => time > _dropped).Distinct().Order();

    private sealed class Row
    {
        public Dictionary<long, double> Values { get; } = [];

        public long Reached { get; set; } = Never;

        public bool IsOpen { get; set; }
    }
}
