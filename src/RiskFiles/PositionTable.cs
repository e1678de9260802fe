using RiskGrpc.Files.Input;
using RiskGrpc.Files.Values;

namespace RiskGrpc.Files;

/// <summary>What a file says of one scenario.</summary>
internal readonly record struct ScenarioRow(long Line, long? Time, double Weight, string State);

/// <summary>A position's loss in each scenario, oldest first, and NaN where the file has none.</summary>
internal sealed record PositionRow(string Path, double[] Losses);

/// <summary>A book's losses, from a wide file with a column for each position or a long one with a row a day.</summary>
internal sealed class PositionTable
{
    // Marks a cell for which the file has a row but no loss, as at a first price, so that a second row is noticed.
    private const double NoLoss = double.PositiveInfinity;

    private readonly Origin _origin;

    private PositionTable(ScenarioRow[] scenarios, PositionRow[] positions, Origin origin) =>
        (Scenarios, Positions, _origin) = (scenarios, positions, origin);

    /// <summary>Oldest first. Either all have times, which rise, or none has.</summary>
    public IReadOnlyList<ScenarioRow> Scenarios { get; }

    /// <summary>In order of first appearance.</summary>
    public IReadOnlyList<PositionRow> Positions { get; }

    public long[] Times => [.. Scenarios.Select(scenario => scenario.Time).OfType<long>()];

    /// <summary>Empty when all are 1.</summary>
    public double[] Weights =>
        Scenarios.All(each => each.Weight == 1) ? [] : [.. Scenarios.Select(each => each.Weight)];

    /// <summary>Empty when there are none.</summary>
    public string[] States => Scenarios.All(each => each.State == "") ? [] : [.. Scenarios.Select(each => each.State)];

    /// <summary>Reads a file that is open, and keeps its latest scenarios if a window is given.</summary>
    public static PositionTable Read(LossFile file, long? window)
    {
        if (file.IsLong && !file.HasDates)
        {
            throw file.Origin.Fault(
                "a long file needs dates, which say the scenario of each row; --date-column names their column");
        }

        string[] paths = [.. file.Series];
        var cells = Array.ConvertAll(paths, _ => new List<double>());
        var (scenarios, numbers, hasLoss) = (new List<ScenarioRow>(), new Dictionary<long, int>(), new HashSet<int>());
        foreach (var row in file.ReadWithGaps())
        {
            var next = scenarios.Count;
            var number = row.Time is { } time && !numbers.TryAdd(time, next) ? numbers[time] : next;
            var scenario = new ScenarioRow(row.Line, row.Time, row.Weight, row.State);
            if (number == next)
            {
                scenarios.Add(scenario);
            }

            for (var column = 0; column < row.Losses.Length; column++)
            {
                var position = (row.Group * row.Losses.Length) + column;
                var loss = double.IsNaN(row.Losses[column] * row.Weight) ? NoLoss : row.Losses[column];
                if (!TrySet(cells[position], number, loss))
                {
                    throw Repeated(file, paths[position], scenario);
                }

                if (loss != NoLoss)
                {
                    hasLoss.Add(number);
                }
            }

            if (scenarios[number] with { Line = row.Line } != scenario)
            {
                throw file.Origin.Fault(
                    row.Line,
                    $"the weight or state is not that of {file.Origin.At(scenarios[number].Line)}, which has the same "
                    + "date; they belong to the scenario, and so are the same for every position");
            }
        }

        int[] kept = [.. hasLoss.OrderBy(number => (scenarios[number].Time, number))
            .TakeLast(int.CreateSaturating(window ?? int.MaxValue))];
        var positions = TotalPositions.Without(
            [.. paths.Select((path, position) => new PositionRow(path, Take(ref cells[position], kept)))], file);
        return kept.Length == 0 || positions.Length == 0
            ? throw file.NoSamples()
            : new(Array.ConvertAll(kept, number => scenarios[number]), positions, file.Origin);
    }

    /// <summary>A scenario's date, or its line.</summary>
    public string NameOf(int scenario) => Scenarios[scenario] is { Time: { } time }
        ? Field.OfTime(time, isUtc: true).ToString()
        : _origin.At(Scenarios[scenario].Line);

    /// <summary>Says how many cells are missing and which is the first, or null when none is.</summary>
    public string? DescribeGaps()
    {
        var count = Positions.Sum(position => (long)position.Losses.Count(double.IsNaN));
        var first = Positions.FirstOrDefault(position => position.Losses.Any(double.IsNaN));
        return first is null
            ? null
            : $"position {Origin.Quote(first.Path)} has no value on "
                + NameOf(Array.FindIndex(first.Losses, double.IsNaN))
                + (count > 1 ? $", the first of {Origin.Count(count, "missing cell")}" : "");
    }

    private static bool TrySet(List<double> cells, int scenario, double loss)
    {
        while (cells.Count <= scenario)
        {
            cells.Add(double.NaN);
        }

        var isFree = double.IsNaN(cells[scenario]);
        cells[scenario] = loss;
        return isFree;
    }

    // The list is given up, so that a large book is never held twice.
    private static double[] Take(ref List<double> cells, int[] scenarios)
    {
        var all = cells;
        cells = [];
        return Array.ConvertAll(scenarios, at => at < all.Count && all[at] != NoLoss ? all[at] : double.NaN);
    }

    private static InputException Repeated(LossFile file, string path, ScenarioRow row) => file.Origin.Fault(
        row.Line,
        $"position {Origin.Quote(path)} already has a row for {Field.OfTime(row.Time!.Value, isUtc: true)}; "
        + $"if they are different positions, {(file.IsLong ? "a further " : "")}--position-column tells them apart, "
        + $"and --skip-lines {row.Line} leaves this one out");
}
