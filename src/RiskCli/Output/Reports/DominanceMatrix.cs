using RiskGrpc.V1;
using Spectre.Console;

namespace RiskGrpc.Cli.Output;

/// <summary>
/// The verdicts among many subjects as a matrix for each order, and the subjects that none dominates.
/// </summary>
internal static class DominanceMatrix
{
    /// <summary>Up to this many subjects, a line for each pair with its witnesses still fits a screen.</summary>
    private const int MostForLines = 4;

    public static bool Suits(IEnumerable<Dominance> verdicts) => Names(verdicts).Count > MostForLines;

    public static Page Of(IEnumerable<Dominance> verdicts, Footnotes notes)
    {
        var page = new Page();
        foreach (var order in verdicts.GroupBy(verdict => verdict.Comparison.Order))
        {
            var names = Names(order);
            var pairs = Pairs(order);
            var marks = string.Concat(order.Select(verdict => verdict.Note).Distinct().Select(notes.Mark));
            page.Gap()
                .Line(Cell.Strong(order.Key), ": < the row is less risky than the column, > riskier, = equal, "
                    + $". neither, ? no verdict{marks}")
                .Add(Table(names, pairs, Sign))
                .Line("dominated by none: ", Cell.Strong(Undominated(names, pairs)));
            if (order.Any(verdict => verdict.HasPFirstLessRisky))
            {
                page.Gap()
                    .Line(Cell.Strong(order.Key), ": p for the hypothesis that the row is less risky or equal")
                    .Add(Table(names, pairs, pair => pair.PValue is { } p ? Formats.Number(p) : Formats.Absent));
            }
        }

        return page.Line(Cell.Faint($"To see where a pair fails, compare at most {MostForLines} at a time."));
    }

    private static List<string> Names(IEnumerable<Dominance> verdicts) =>
        [.. verdicts.SelectMany(verdict => new[] { verdict.Comparison.First, verdict.Comparison.Second }).Distinct()];

    // Each verdict as both of its sides see it.
    private static Dictionary<(string Row, string Column), Pair> Pairs(IEnumerable<Dominance> verdicts)
    {
        Dictionary<(string, string), Pair> pairs = [];
        foreach (var one in verdicts)
        {
            var mirrored = one.Verdict switch
            {
                Verdict.FirstLessRisky => Verdict.SecondLessRisky,
                Verdict.SecondLessRisky => Verdict.FirstLessRisky,
                var same => same,
            };
            pairs[(one.Comparison.First, one.Comparison.Second)] =
                new(one.Verdict, one.HasPFirstLessRisky ? one.PFirstLessRisky : null);
            pairs[(one.Comparison.Second, one.Comparison.First)] =
                new(mirrored, one.HasPSecondLessRisky ? one.PSecondLessRisky : null);
        }

        return pairs;
    }

    private static TextTable Table(
        List<string> names, Dictionary<(string Row, string Column), Pair> pairs, Func<Pair, Cell> show)
    {
        var table = new TextTable().Numbers("").Text("").Numbers(names.Select((_, k) => $"{k + 1}"));
        foreach (var (k, row) in names.Index())
        {
            var cells = names.Select(column => pairs.TryGetValue((row, column), out var pair) ? show(pair) : "");
            table.Row([$"{k + 1}", row, .. cells]);
        }

        return table;
    }

    private static Cell Sign(Pair pair) => pair.Verdict switch
    {
        Verdict.FirstLessRisky => Cell.Strong("<", Color.Green),
        Verdict.SecondLessRisky => Cell.Strong(">", Color.Red),
        Verdict.Equal => "=",
        Verdict.Neither => Cell.Faint("."),
        _ => "?",
    };

    // A subject with no verdict against some other may yet be dominated by it.
    private static string Undominated(List<string> names, Dictionary<(string Row, string Column), Pair> pairs)
    {
        var verdicts = pairs.ToLookup(pair => pair.Key.Row, pair => pair.Value.Verdict);
        return string.Join(", ", names.Where(name => !verdicts[name].Contains(Verdict.SecondLessRisky))
            .Select(name => verdicts[name].Contains(Verdict.Unspecified) ? $"{name} (as far as known)" : name));
    }

    private readonly record struct Pair(Verdict Verdict, double? PValue);
}
