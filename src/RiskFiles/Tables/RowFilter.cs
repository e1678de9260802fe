using RiskGrpc.Files.Input;
using RiskGrpc.Files.Sources;
using RiskGrpc.Files.Values;

namespace RiskGrpc.Files.Tables;

/// <summary>Keeps the rows that --where asks for: in each column that it names, one of the values given.</summary>
internal sealed class RowFilter
{
    private const int MostValuesListed = 20;
    private const int MostValuesRemembered = 50_000;

    private readonly Condition[] _conditions;
    private readonly TableLayout _layout;
    private readonly Origin _origin;
    private bool _hasKept;

    public RowFilter(TableLayout layout, ReadOptions options, Origin origin)
    {
        (_layout, _origin) = (layout, origin);
        _conditions = [.. options.Where.GroupBy(each => layout.Find(each.Column, "--where"), each => each.Value)
            .Select(values => new Condition(values.Key, [.. values]))];
        Columns = Array.ConvertAll(_conditions, condition => condition.Column);
    }

    public int[] Columns { get; }

    public bool Keeps(Row row)
    {
        var keeps = true;
        foreach (var condition in _conditions)
        {
            keeps &= Meets(condition, row);
        }

        _hasKept |= keeps;
        return keeps;
    }

    /// <summary>Refuses a value that no row has, which is most likely mistyped. Called after the last row.</summary>
    public void CheckFound()
    {
        foreach (var condition in _conditions)
        {
            if (condition.Values.Except(condition.Found).FirstOrDefault() is { } absent)
            {
                var listed = condition.Others.Take(MostValuesListed).Concat(condition.Found).Select(Origin.Quote);
                throw _origin.Fault(
                    $"--where: no row has {Origin.Quote(absent)} in {_layout.List([condition.Column])}, which holds "
                    + string.Join(", ", listed) + (condition.Others.Count > MostValuesListed ? ", ..." : ""));
            }
        }

        if (_conditions.Length > 0 && !_hasKept)
        {
            throw _origin.Fault("no row meets every --where at once");
        }
    }

    private bool Meets(Condition condition, Row row)
    {
        var cell = row[condition.Column];
        var text = cell.Kind == FieldKind.Text ? cell.Text : cell.ToString();
        foreach (var value in condition.Values)
        {
            if (text.SequenceEqual(value))
            {
                condition.Found.Add(value);
                return true;
            }
        }

        if (condition.Others.Count < MostValuesRemembered
            && condition.Others.GetAlternateLookup<ReadOnlySpan<char>>().Add(text)
            && Array.Find(condition.Values, value => Likeness.Of(value) == Likeness.Of($"{cell}")) is { } alike)
        {
            _origin.Note(
                $"where {alike}",
                $"--where left out {Origin.Quote(cell)}, first on {_origin.At(row.Line)}: "
                + $"it is not spelt exactly as {Origin.Quote(alike)}");
        }

        return false;
    }

    private sealed record Condition(int Column, string[] Values)
    {
        public HashSet<string> Found { get; } = [];

        public HashSet<string> Others { get; } = [];
    }
}
