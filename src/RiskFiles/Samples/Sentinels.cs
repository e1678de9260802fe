using RiskGrpc.Files.Input;
using RiskGrpc.Files.Sources;
using RiskGrpc.Files.Tables;

namespace RiskGrpc.Files.Samples;

/// <summary>Notices a number such as -99.99 that recurs beyond a column's other values, and may mark gaps.</summary>
internal sealed class Sentinels(NumberColumn column, Origin origin)
{
    private const int MostNines = 12;

    private static readonly HashSet<double> AllNines =
    [
        .. from nines in Enumerable.Range(2, MostNines - 1)
           from decimals in Enumerable.Range(0, nines - 1)
           select (Math.Pow(10, nines) - 1) / Math.Pow(10, decimals),
    ];

    private readonly OrderedDictionary<double, (long Count, string Text, long Line)> _seen = [];
    private double _least = double.PositiveInfinity;
    private double _greatest = double.NegativeInfinity;

    public void Observe(double value, Row row)
    {
        if (!IsBeyond(value))
        {
            return;
        }

        if (!AllNines.Contains(Math.Abs(value)))
        {
            (_least, _greatest) = (Math.Min(_least, value), Math.Max(_greatest, value));
            return;
        }

        lock (_seen)
        {
            var (count, text, line) = _seen.GetValueOrDefault(value, (0, row[column.Index].ToString(), row.Line));
            _seen[value] = (count + 1, text, line);
        }
    }

    /// <summary>Tells of those so far. It may be called from another thread.</summary>
    public void Note()
    {
        lock (_seen)
        {
            foreach (var (_, (count, text, line)) in _seen.Where(each => each.Value.Count > 1 && IsBeyond(each.Key)))
            {
                origin.Note(
                    $"sentinel {text}",
                    $"{text} stands {Origin.Count(count, "time")} in {Origin.Quote(column.Name)}, first on "
                    + $"{origin.At(line)}, and was read as a value; if it marks a gap, --missing={Origin.Typed(text)}");
            }
        }
    }

    private bool IsBeyond(double value) => value < _least || value > _greatest;
}
