using RiskGrpc.Files.Input;
using RiskGrpc.Files.Tables;
using RiskGrpc.Files.Values;

namespace RiskGrpc.Files.Samples;

/// <summary>Which of a table's columns play which part.</summary>
internal sealed class ColumnChoice
{
    private readonly Table _table;

    public ColumnChoice(Table table)
    {
        _table = table;
        var (options, layout) = (table.Options, table.Layout);
        Weight = options.WeightColumn is { } weight ? layout.Find(weight, "--weight-column") : null;
        State = options.StateColumn is { } state ? layout.Find(state, "--state-column") : null;
        Background = options.BackgroundColumn is { } other ? layout.Find(other, "--background-column") : null;
        Forecasts = [.. options.ForecastColumns.Select(
            (name, k) => layout.Find(name, k == 0 ? "--var-column" : "--es-column"))];
        Losses = options.Columns.Count > 0
            ? [.. options.Columns.Select(name => layout.Find(name, "--column")).Distinct()]
            : DefaultLosses();
        RowNumber = layout.Columns.Take(layout.Header is null && layout.HasNames ? 0 : 1)
            .Where(column => !Losses.Contains(column) && !Forecasts.Contains(column) && NumbersTheRows(column))
            .Cast<int?>().FirstOrDefault();
        UnreadDates.Note(table, this);
        NoteLikelyKind();
    }

    public IReadOnlyList<int> Losses { get; }

    public IReadOnlyList<int> Forecasts { get; }

    public int? Weight { get; }

    public int? State { get; }

    public int? Background { get; }

    /// <summary>A first column that numbers the rows, in a format in which people add totals.</summary>
    public int? RowNumber { get; }

    private List<int> DefaultLosses()
    {
        var (layout, origin) = (_table.Layout, _table.Origin);
        var free = layout.Columns.Except(_table.Groups.Columns).Except(_table.Filter.Columns).Except(Forecasts)
            .Where(column => column != Weight && column != State && column != Background).ToList();
        var numeric = free.FindAll(column => _table.HoldsValues(column) && _table.WhyUnreadable(column) is null);
        var losses = numeric.FindAll(column => !IsDate(column) && !NumbersTheRows(column) && Role(column) is null);
        if (losses.Count == 0)
        {
            // A lone column is what the user means, whatever it looks like, and its text gets an error with a line.
            losses = free.FindAll(column => _table.Survey(column) is { Numbers: > 0, IsNumeric: false });
            losses = losses.Count == 0 && numeric.Count == 1 ? numeric : losses;
        }

        foreach (var column in free.Except(losses).Where(column => column != _table.Dates?.Index))
        {
            if (WhyLeftOut(column) is { } reason)
            {
                origin.Note($"column {column}", $"left out the column {layout.List([column])}: {reason}");
            }
        }

        return losses.Count > 0
            ? losses
            : throw origin.Fault(free.FindAll(column => _table.WhyUnreadable(column) is not null) is [var one, ..]
                ? $"the column {layout.List([one])} cannot be read: {_table.WhyUnreadable(one)}"
                : $"no column holds losses; --column takes one of {layout.List(layout.Columns)}");
    }

    // Null where nobody would expect the column among the losses.
    private string? WhyLeftOut(int column)
    {
        var isNamed = _table.Layout.HeadingOf(column).Length > 0;
        return _table.WhyUnreadable(column) ?? _table.Survey(column) switch
        {
            { Numbers: 0, Others: 0 } => isNamed ? "it has no values" : null,
            _ when Role(column) is { } role => $"to use it, name it with --{role}-column",
            { IsNumeric: true } => isNamed && !IsDate(column) ? "it numbers the rows" : null,
            { Numbers: > 0 } => "it holds more text than numbers",
            { FirstOther: { } other } when Vocabulary.Amount.IsMatch(other.Text) =>
                $"{Origin.Quote(other.Text)} is not a number",
            _ => null,
        };
    }

    private void NoteLikelyKind()
    {
        foreach (var column in _table.Options.Kind is null ? Losses : [])
        {
            var heading = _table.Layout.HeadingOf(column);
            var advice = Vocabulary.ProfitName.IsMatch(heading) ? "if gains are positive, say --kind pnl"
                : Vocabulary.PriceName.IsMatch(heading) ? "if they are prices, say --kind price"
                : null;
            if (advice is not null)
            {
                _table.Origin.Note("kind", $"read the values of {Origin.Quote(heading)} as losses; {advice}");
            }
        }
    }

    private string? Role(int column) =>
        Vocabulary.RoleName.Match(_table.Layout.HeadingOf(column)) is { Success: true } match
            ? match.Groups["role"].Value.ToLowerInvariant()
            : null;

    private bool IsDate(int column) => DateColumn.HoldsDates(column, _table.Layout)
        || (Vocabulary.DateName.IsMatch(_table.Layout.HeadingOf(column))
            && _table.Survey(column) is { AllWhole: true } or { Increases: true });

    private bool NumbersTheRows(int column)
    {
        var (survey, heading) = (_table.Survey(column), _table.Layout.HeadingOf(column));
        return survey is { IsNumeric: true, AllWhole: true } && !Vocabulary.ValueName.IsMatch(heading)
            && ((_table.Layout.HasNames && Vocabulary.RowNumberName.IsMatch(heading) && (column == 0 || heading != ""))
                || (column == 0 && survey is { Counts: true, Numbers: >= 3 }));
    }
}
