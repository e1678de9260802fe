using RiskGrpc.Files.Input;
using RiskGrpc.Files.Sources;
using RiskGrpc.Files.Values;

namespace RiskGrpc.Files.Tables;

/// <summary>The column that dates the rows, with a column of clock times beside it if there is one.</summary>
internal sealed class DateColumn
{
    private readonly DateNumber? _style;
    private readonly ClockColumn? _clock;
    private readonly TimeZoneInfo? _zone;
    private readonly Origin _origin;

    private DateColumn(int index, TableLayout layout, ReadOptions options, Origin origin)
    {
        (Index, Name, _zone, _origin) = (index, layout.NameOf(index), options.TimeZone, origin);
        _style = IsWritten(index, layout) ? null : StyleOf(index, layout);
        _clock = ClockColumn.Find(index, layout);
        if (_style == DateNumber.Unix && !layout.HasNames && options.DateColumn is null)
        {
            origin.Note("unix", "read the first column as Unix times; --date-column none makes it a column of values");
        }

        if (Written(index, layout).FirstOrDefault() is { Date.MayLackYear: true } first)
        {
            origin.Note("year", $"read {Origin.Quote(first.Cell)} as a month of {first.Date.First}, and not as a day");
        }
    }

    public int Index { get; }

    public string Name { get; }

    public static DateColumn? Find(TableLayout layout, ReadOptions options, Origin origin)
    {
        if (options.DateColumn is { } stated)
        {
            return stated == ReadOptions.NoDateColumn
                ? null
                : new(layout.Find(stated, "--date-column"), layout, options, origin);
        }

        var chosen = options.Columns.SelectMany(layout.Matches).ToList();
        var candidates = layout.Columns.Where(column => HoldsDates(column, layout))
            .Where(column => IsWritten(column, layout) || !chosen.Contains(column))
            .OrderByDescending(column => layout.HeadingOf(column).Equals("date", StringComparison.OrdinalIgnoreCase))
            .ThenByDescending(column => IsWritten(column, layout))
            .ToList();
        if (candidates.Count > 1)
        {
            origin.Note("dates", $"dated the rows by {layout.List(candidates.Take(1))}; --date-column chooses another");
        }

        return candidates is [var first, ..] ? new(first, layout, options, origin) : null;
    }

    /// <summary>Numbers are dates only under a date's name, or, like 20240115, in a first column without one.</summary>
    public static bool HoldsDates(int column, TableLayout layout) => IsWritten(column, layout)
        || (StyleOf(column, layout) is { } style
            && (Vocabulary.DateName.IsMatch(layout.HeadingOf(column)) || (column == 0 && LeadsRows(style, layout))));

    /// <summary>Whether whole numbers under any name could be dates, and run one way as dates would.</summary>
    public static bool ResemblesDates(int column, TableLayout layout) => StyleOf(column, layout) is { } style
        && Cells(column, layout) is { Count: >= 3 } cells && cells.TrueForAll(cell => NumberText.Of(cell).IsWhole)
        && RunsOneWay(cells.ConvertAll(cell => DateNumbers.Read(cell, style)));

    /// <summary>Whether the row has something in the shape of a date, right or not.</summary>
    public bool IsDated(Row row) => _style is not null
        ? Content.IsNumber(row[Index])
        : row.DateIn(Index) is not null || row[Index].Kind is FieldKind.Instant or FieldKind.LocalTime;

    /// <summary>The written date, when its text leaves the order of day and month open.</summary>
    public DateText? OpenDate(Row row) =>
        _style is null && row.DateIn(Index) is { Separator: not null } date ? date : null;

    /// <summary>The row's time in UTC, or null when it has none under this order.</summary>
    public long? Read(Row row, DateOrder order)
    {
        var cell = row[Index];
        var (day, clock) = cell.Kind switch
        {
            FieldKind.Instant => (cell.UnixNanos, new ClockText(0, 0)),
            FieldKind.LocalTime => (cell.UnixNanos, default),
            _ when _style is { } style => (DateNumbers.Read(cell, style), new(0, style == DateNumber.Unix ? 0 : null)),
            _ when row.DateIn(Index) is { } date => (date.Midnight(order), date.Clock),
            _ => ((long?)null, default(ClockText)),
        };
        if (day is null
            || (_clock is not null && clock == default && day % UnixTime.Day == 0 && !_clock.TryRead(row, out clock)))
        {
            return null;
        }

        var local = (Int128)day.Value + clock.Nanos;
        return UnixTime.Narrow(local - (clock.Offset ?? OffsetInZone(UnixTime.Narrow(local), row)));
    }

    public string Show(Row row) => Origin.Quote(_clock is null ? row[Index] : $"{row[Index]} {row[_clock.Index]}");

    private static bool LeadsRows(DateNumber style, TableLayout layout) =>
        layout.Columns.Count() > 1 && !Vocabulary.ValueName.IsMatch(layout.HeadingOf(0))
        && layout.Head.TrueForAll(row => !Content.IsNumber(row[0]) || DateNumbers.Read(row[0], style) is not null)
        && style switch
        {
            DateNumber.YearMonthDay or DateNumber.ToTheSecond => true,
            DateNumber.YearMonth => layout.HeadingOf(0) == "",
            DateNumber.Unix or DateNumber.ToTheMinute => layout.HeadingOf(0) == "" && ResemblesDates(0, layout),
            _ => false,
        };

    private static bool RunsOneWay(List<long?> times) => !times.Contains(null) && times[0] != times[^1]
        && times.SequenceEqual(times[0] < times[^1] ? times.Order() : times.OrderDescending());

    private static List<Field> Cells(int column, TableLayout layout) => layout.Valued.ConvertAll(row => row[column]);

    private static IEnumerable<(Field Cell, DateText Date)> Written(int column, TableLayout layout)
    {
        foreach (var cell in Cells(column, layout))
        {
            if (DateText.TryParse(cell.Text, out var date))
            {
                yield return (cell, date);
            }
        }
    }

    private static bool IsWritten(int column, TableLayout layout) => Cells(column, layout) is { Count: > 0 } cells
        && cells.Count(Content.IsDate) * 2 >= cells.Count && !MayBeDays(column, layout);

    // "Feb 24, Jan 24, Dec 23" are months, since most steps are shorter than a year. "Mar 15, Mar 14" may be days.
    private static bool MayBeDays(int column, TableLayout layout)
    {
        var months = Written(column, layout).Where(each => each.Date.MayLackYear)
            .Select(each => (each.Date.First * 12) + each.Date.Second).Distinct().ToList();
        return months.Count > 0
            && months.Zip(months.Skip(1)).Count(pair => Math.Abs(pair.First - pair.Second) <= 6) * 2 < months.Count;
    }

    private static DateNumber? StyleOf(int column, TableLayout layout)
    {
        var cells = Cells(column, layout);
        var style = cells.Select(DateNumbers.StyleOf).FirstOrDefault(found => found is not null);
        var dated = style is { } known ? cells.Count(cell => DateNumbers.Read(cell, known) is not null) : 0;
        return dated * 2 <= cells.Count ? null
            : cells.Count(cell => DateNumbers.Read(cell, DateNumber.ToTheMinute) is not null) == dated
                ? DateNumber.ToTheMinute
                : style;
    }

    private long OffsetInZone(long? local, Row row)
    {
        if (_zone is null || local is null)
        {
            return 0;
        }

        var time = UnixTime.ToDateTime(local.Value);
        return time.TimeOfDay != TimeSpan.Zero && (_zone.IsAmbiguousTime(time) || _zone.IsInvalidTime(time))
            ? throw _origin.Fault(
                row.Line, Name, $"{Show(row)} falls in a change of the clocks in {_zone.Id}; write its UTC offset")
            : _zone.GetUtcOffset(time).Ticks * 100;
    }
}
