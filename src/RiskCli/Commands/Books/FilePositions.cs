using RiskGrpc.Cli.Output;
using RiskGrpc.Files;
using RiskGrpc.Files.Input;
using RiskGrpc.V1;

namespace RiskGrpc.Cli.Commands;

/// <summary>A file's positions as the contract's, checked against the book that is to take them.</summary>
internal sealed class FilePositions(PositionTable table, string? under, Origin origin)
{
    // Half of what a server allows a request by default.
    private const int ValuesInUpdate = 500_000;

    // What a path may take of a request's bytes, counted in values.
    private const int ValuesForAPath = 25;

    public int Count => table.Positions.Count;

    public int ScenarioCount => table.Scenarios.Count;

    /// <summary>The file's scenarios as a set, which by default is named after the last of them.</summary>
    public ScenarioSet ScenarioSet(string? id) => new()
    {
        Id = id ?? (table.Scenarios[^1].Time is null ? "1" : table.NameOf(ScenarioCount - 1)),
        Count = (uint)ScenarioCount,
        TimesUnixNanos = { table.Times },
        Weights = { table.Weights },
        States = { table.States },
    };

    /// <summary>Refuses a file that does not have every position's loss in exactly this set's scenarios.</summary>
    /// <param name="set">The set.</param>
    /// <param name="advice">Ends the message where the dates differ.</param>
    public void Check(ScenarioSet set, string advice = "")
    {
        var own = ScenarioSet(set.Id);
        var difference = Enumerable.Range(0, Math.Min(own.TimesUnixNanos.Count, set.TimesUnixNanos.Count))
            .FirstOrDefault(index => own.TimesUnixNanos[index] != set.TimesUnixNanos[index], -1);
        var fault = table.DescribeGaps() is { } gaps ? $"{gaps}; a scenario set needs a loss in every scenario"
            : own.Count != set.Count
                ? $"it has {Origin.Count(own.Count, "scenario")}, and the set \"{set.Id}\" has {set.Count:N0}"
                    + (own.Count > set.Count ? "; --window keeps the latest" : "")
            : difference >= 0
                ? $"scenario {difference + 1} is {table.NameOf(difference)}, and in the set \"{set.Id}\" it is "
                    + Formats.DateOrTime(set.TimesUnixNanos[difference]) + advice
            : Differ(own.Weights, set.Weights) || Differ(own.States, set.States)
                ? $"its weights or states are not those of the set \"{set.Id}\""
            : null;
        if (fault is not null)
        {
            throw origin.Fault(fault);
        }
    }

    /// <summary>Refuses what a timeline cannot hold, which it might not notice across several updates.</summary>
    public void Check(Timeline timeline)
    {
        var (times, step) = (table.Times, (timeline.Interval?.ToTimeSpan().Ticks * 100) ?? 1);
        if (times.Length == 0 || table.Weights.Length + table.States.Length > 0)
        {
            throw origin.Fault("a timeline needs a date on each row, and has no weights or states");
        }

        foreach (var (path, losses) in table.Positions)
        {
            int[] present = [.. Enumerable.Range(0, times.Length).Where(index => !double.IsNaN(losses[index]))];
            foreach (var (first, second) in present.Zip(present.Skip(1)))
            {
                if (IntervalOf(times[first], step) == IntervalOf(times[second], step))
                {
                    throw origin.Fault(
                        $"position {Origin.Quote(path)} has values for {table.NameOf(first)} and "
                        + $"{table.NameOf(second)}, which fall in one interval of the timeline");
                }
            }
        }
    }

    /// <summary>Every position's whole vector.</summary>
    public IEnumerable<Position> Vectors() =>
        table.Positions.Select(row => new Position { Path = PathOf(row), Losses = { row.Losses } });

    /// <summary>The vectors, in as many updates as they need.</summary>
    public IEnumerable<Position[]> VectorUpdates() =>
        Vectors().Chunk(Math.Max(1, ValuesInUpdate / (ScenarioCount + ValuesForAPath)));

    /// <summary>Each update has every position for a stretch of time, so that no total is ever partial.</summary>
    public IEnumerable<Position[]> TimelineUpdates() => Enumerable.Range(0, ScenarioCount)
        .Chunk(Math.Max(1, ValuesInUpdate / Count))
        .Select(stretch => table.Positions.Select(row => Values(row, stretch)).ToArray());

    private static bool Differ<T>(IList<T> own, IList<T> others) => own.Count > 0 && !own.SequenceEqual(others);

    private static long IntervalOf(long time, long step) => (time / step) - (time % step < 0 ? 1 : 0);

    private string PathOf(PositionRow row) => under is null ? row.Path : $"{under.TrimEnd('/')}/{row.Path}";

    private Position Values(PositionRow row, int[] stretch)
    {
        var present = Array.FindAll(stretch, index => !double.IsNaN(row.Losses[index]));
        return new Position
        {
            Path = PathOf(row),
            Losses = { present.Select(index => row.Losses[index]) },
            TimesUnixNanos = { present.Select(index => table.Scenarios[index].Time!.Value) },
        };
    }
}
