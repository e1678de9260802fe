using RiskGrpc.Files.Input;
using RiskGrpc.Files.Sources;
using RiskGrpc.Files.Values;

namespace RiskGrpc.Files.Tables;

/// <summary>Decides how a whole column's dates are written and which way they run, and holds rows to it.</summary>
internal sealed class Timeline(DateColumn dates, ReadOptions options, Origin origin)
{
    private List<Reading> _readings = [new(options.DateOrder ?? DateOrder.Ymd)];
    private bool _isOpen;
    private bool _readingsDiffer;

    public bool IsNewestFirst { get; private set; }

    /// <summary>False where only the order of the dates is certain, and only that is needed.</summary>
    public bool KnowsTimes { get; private set; } = true;

    /// <summary>Whether more of the dates fall than rise, whatever order the user asked for.</summary>
    public bool Descends => _readings[0].Descends;

    /// <summary>Whether the rows so far allow one reading and one direction, which later ones must fit.</summary>
    public bool IsEvident => _readings.FindAll(reading => reading.Failures == 0) is [{ Strays: 0, Moves: true }];

    public void Observe(Row row, int group)
    {
        if (!_isOpen && options.DateOrder is null && dates.OpenDate(row) is { } open)
        {
            _isOpen = true;
            _readings = [.. Candidates(open).Select(order => _readings[0].Under(order))];
        }

        long? first = null;
        foreach (var reading in _readings)
        {
            var time = dates.Read(row, reading.Order);
            reading.Observe(time, group);
            _readingsDiffer |= time != (first ??= time);
        }
    }

    /// <summary>Called after the rows have been observed, and before they are read.</summary>
    public void Settle()
    {
        var fewest = _readings.Min(reading => reading.Failures);
        _readings.RemoveAll(reading => reading.Failures > fewest);
        var orderly = _readings.FindAll(reading => reading.Strays == 0);
        if (_readings.Count > 1 && _readingsDiffer)
        {
            if (orderly.Count == 1 && options.Order is null)
            {
                _readings = orderly;
                var order = Name(orderly[0].Order);
                origin.Note("date order", $"read the dates as --date-order {order}, which keeps them in order");
            }
            else if (!options.NeedsTimes && options.Order != RowOrder.Date
                && (options.Order == RowOrder.File || orderly.DistinctBy(reading => reading.Descends).Count() < 2))
            {
                (_readings, KnowsTimes) = ([_readings.MinBy(reading => reading.Strays)!], false);
            }
        }

        IsNewestFirst = options.Order is null && _readings[0].Descends;
    }

    public InputException OutOfOrder(Row row, Row above, string? remedy) => Fault(
        row,
        $"is out of order after {dates.Show(above)} on {origin.At(above.Line)}; "
        + (remedy is null ? "" : $"{remedy}; otherwise ")
        + "--order date sorts the rows, and --order file takes them as they stand");

    private static string Name(DateOrder order) => order.ToString().ToLowerInvariant();

    private static DateOrder[] Candidates(DateText date) => date switch
    {
        { Separator: '-', Third: < 100 } => [DateOrder.Dmy, DateOrder.Mdy, DateOrder.Ymd],
        { Separator: '.', Second: <= 12 } => [DateOrder.Dmy],
        _ => [DateOrder.Dmy, DateOrder.Mdy],
    };

    /// <summary>The row's time, once the format is settled.</summary>
    public long Read(Row row)
    {
        if (_readings.Count == 1 && (_isOpen || options.DateOrder is not null || dates.OpenDate(row) is null))
        {
            return dates.Read(row, _readings[0].Order) ?? throw NotADate(row);
        }

        var orders = _isOpen ? _readings.Select(reading => reading.Order) : Candidates(dates.OpenDate(row)!.Value);
        var times = orders.Select(order => (Order: order, Time: dates.Read(row, order)))
            .Where(reading => reading.Time is not null).DistinctBy(reading => reading.Time).ToList();
        return times switch
        {
            [] => throw NotADate(row),
            [var only] => only.Time!.Value,
            _ => throw Fault(row, $"is {string.Join(" and ", times.Select(Meaning))}; say which"),
        };

        static string Meaning((DateOrder Order, long? Time) reading) =>
            $"{UnixTime.Format(reading.Time!.Value)[..10]} with --date-order {Name(reading.Order)}";
    }

    private InputException NotADate(Row row)
    {
        var ways = $"--skip-lines {row.Line} leaves the row out, and --date-column none ignores the dates";
        return row[dates.Index].IsBlank
            ? origin.Fault(row.Line, dates.Name, $"the row has no date, and may be a total; {ways}")
            : Fault(row, dates.OpenDate(row) is null
                ? $"is not a date; {ways}"
                : $"is not a date under --date-order {Name(_readings[0].Order)}; {ways}");
    }

    private InputException Fault(Row row, string problem) =>
        origin.Fault(row.Line, dates.Name, $"{dates.Show(row)} {problem}");

    /// <summary>How the column fares under one order of day, month and year.</summary>
    private sealed record Reading(DateOrder Order)
    {
        private List<long?> _latest = [];
        private long _rises;
        private long _falls;

        public long Failures { get; private set; }

        public bool Moves => _rises + _falls > 0;

        public bool Descends => _falls > _rises;

        /// <summary>The steps against the prevailing direction.</summary>
        public long Strays => Math.Min(_rises, _falls);

        public Reading Under(DateOrder order) => this with { Order = order, _latest = [.. _latest] };

        public void Observe(long? time, int group)
        {
            while (_latest.Count <= group)
            {
                _latest.Add(null);
            }

            Failures += time is null ? 1 : 0;
            _rises += time > _latest[group] ? 1 : 0;
            _falls += time < _latest[group] ? 1 : 0;
            _latest[group] = time ?? _latest[group];
        }
    }
}
