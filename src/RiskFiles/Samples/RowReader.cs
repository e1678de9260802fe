using RiskGrpc.Files.Input;
using RiskGrpc.Files.Sources;
using RiskGrpc.Files.Tables;
using RiskGrpc.Files.Values;

namespace RiskGrpc.Files.Samples;

/// <summary>One pass over a table, which reads each row's chosen cells and counts the missing ones.</summary>
internal sealed class RowReader
{
    private const int FewestRowsForATotal = 4;

    private readonly Table _table;
    private readonly NumberColumn[] _losses, _forecasts;
    private readonly NumberColumn? _weight;
    private readonly NumberColumn? _background;
    private readonly StateColumn? _state;
    private readonly int? _rowNumber;
    private readonly Timeline? _timeline;
    private readonly Sentinels[] _sentinels;
    private readonly PooledRows _pooled;
    private readonly List<(Row? Row, long? Time)> _latest = [];
    private readonly OrderedDictionary<string, (long Count, long FirstLine)> _gaps = [];

    public RowReader(Table table, ColumnChoice columns)
    {
        _table = table;
        _losses = [.. columns.Losses.Select(column => new NumberColumn(column, table))];
        _forecasts = [.. columns.Forecasts.Select(column => new NumberColumn(column, table))];
        _weight = columns.Weight is { } weight ? new(weight, table) : null;
        _background = columns.Background is { } background ? new(background, table) : null;
        _state = columns.State is { } state ? new(state, table) : null;
        _rowNumber = columns.RowNumber;
        _timeline = table.Timeline;
        _sentinels = Array.ConvertAll(_losses, column => new Sentinels(column, table.Origin));
        _pooled = new PooledRows(table);
    }

    /// <summary>The rows in the file's order, with their numbers as they stand.</summary>
    public IEnumerable<Observation> Read()
    {
        var (count, sum, last) = (0L, 0.0, (Observation?)null);
        foreach (var row in _table.Rows())
        {
            if (ReadOrReject(row) is { } observation)
            {
                sum += last?.Losses[0] is { } loss and not double.NaN ? loss : 0;
                (count, last) = (count + 1, observation);
                yield return observation;
            }
        }

        _table.Filter.CheckFound();
        if (_timeline is null && count > FewestRowsForATotal
            && Math.Abs(last!.Losses[0] - sum) < 1e-9 * Math.Abs(sum))
        {
            _table.Origin.Note(
                "sum",
                $"{_table.Origin.At(last.Line)} equals the sum of those above; "
                + $"if it is a total, --skip-lines {last.Line}");
        }
    }

    /// <summary>Tells of the missing and suspect cells so far. It may be called from another thread.</summary>
    public void NoteGaps()
    {
        Array.ForEach(_sentinels, sentinels => sentinels.Note());
        lock (_gaps)
        {
            foreach (var (column, (count, firstLine)) in _gaps)
            {
                var cells = Origin.Count(count, "missing value");
                var first = count == 1 ? "" : "first ";
                var where = $"in {Origin.Quote(column)}, {first}on {_table.Origin.At(firstLine)}";
                _table.Origin.Note($"gaps {column}", column == _state?.Name && _losses.All(loss => loss.Name != column)
                    ? $"gave the state \"\" to {cells} {where}"
                    : $"skipped {cells} {where}");
            }
        }
    }

    private Observation? ReadOrReject(Row row)
    {
        try
        {
            return Read(row);
        }
        catch (InputException fault) when (_table.Origin.SkipsBadRows)
        {
            _table.Origin.Reject(fault);
            return null;
        }
    }

    private Observation? Read(Row row)
    {
        var isExport = _table.Layout.IsExport;
        var isUndated = _timeline is not null && Content.IsMissing(row[_table.Dates!.Index], _table.Options.Missing);
        long? time = isUndated ? null : _timeline?.Read(row);
        var losses = new double[_losses.Length];
        for (var i = 0; i < losses.Length; i++)
        {
            losses[i] = Value(_losses[i], row);
            _sentinels[i].Observe(losses[i], row);
        }

        if (!losses.AsSpan().ContainsAnyExcept(double.NaN))
        {
            if (time is not null && _table.Groups.Find(row) is { } known)
            {
                Follow(row, time, known);
            }

            return null;
        }

        time = isUndated && !isExport ? _timeline!.Read(row) : time;
        CheckRowNumber(row);
        var weight = _weight is null || (isExport && row[_weight.Index].IsBlank) ? 1 : Counted(_weight, row);
        if (weight < 0)
        {
            throw _weight!.Fault(row, $"is negative, which a weight cannot be; see --skip-lines {row.Line}");
        }

        double? background = _background is null || (isExport && row[_background.Index].IsBlank)
            ? null
            : Value(_background, row);
        var state = _state?.Read(row) ?? "";
        if (_state is not null && state.Length == 0 && !isExport)
        {
            CountGap(_state.Name, row);
        }

        double[] forecasts = _forecasts.Length == 0 ? [] : Forecasts(row);
        var group = _table.Groups.Of(row);
        Follow(row, time, group);
        return background is double.NaN
            ? null
            : new(row.Line, losses, time, weight, state, background, group) { Forecasts = forecasts };
    }

    private double[] Forecasts(Row row) => Array.ConvertAll(_forecasts, column => column.Read(row));

    // Holds a row to the one before it in its group. A bad row never comes this far, and so is not followed.
    private void Follow(Row row, long? time, int group)
    {
        while (_latest.Count <= group)
        {
            _latest.Add(default);
        }

        if (_latest[group] is ({ } above, var before) && !_table.Layout.IsExport)
        {
            var turnsBack = _timeline is { Descends: true } ? time > before : time < before;
            if (turnsBack && _table.Options.Order is null)
            {
                throw _timeline!.OutOfOrder(row, above, _pooled.Remedy(above, row));
            }

            _pooled.Observe(above, row, time is not null && time == before, turnsBack);
        }

        _latest[group] = (row, time);
    }

    private void CheckRowNumber(Row row)
    {
        if (_rowNumber is { } column && _timeline is null && !Content.IsNumber(row[column])
            && _table.Options.Totals != TotalRows.Keep)
        {
            throw _table.Origin.Fault(
                row.Line,
                $"{Origin.Quote(row)} has no row number, and may be a total; "
                + $"--skip-lines {row.Line} leaves it out, and --totals keep reads it");
        }
    }

    private double Value(NumberColumn column, Row row)
    {
        var value = Counted(column, row);
        return _table.Options.Kind == LossKind.Price && value <= 0
            ? throw column.Fault(
                row,
                "is not a positive price, so it gives no return; "
                + (_losses.Length > 1 ? "--column chooses the columns of prices, " : "")
                + $"--skip-lines {row.Line} leaves it out, and --kind pnl reads gains and losses")
            : value;
    }

    private double Counted(NumberColumn column, Row row)
    {
        var value = column.Read(row);
        if (double.IsNaN(value))
        {
            CountGap(column.Name, row);
        }

        return value;
    }

    private void CountGap(string column, Row row)
    {
        lock (_gaps)
        {
            var (count, firstLine) = _gaps.GetValueOrDefault(column, (0, row.Line));
            _gaps[column] = (count + 1, firstLine);
        }
    }
}
