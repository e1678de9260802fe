using RiskGrpc.Files.Input;
using RiskGrpc.Files.Sources;
using RiskGrpc.Files.Values;

namespace RiskGrpc.Files.Tables;

/// <summary>The column that dates the rows, with a column of clock times beside it if there is one.</summary>
internal sealed class DateColumn
{
    private readonly DateNumber? _style;
    private readonly int? _clock;
    private readonly TimeZoneInfo? _zone;
    private readonly Origin _origin;

    private DateColumn(int index, TableLayout layout, ReadOptions options, Origin origin)
    {
        (Index, Name, _zone, _origin) = (index, layout.NameOf(index), options.TimeZone, origin);
        _style = IsWritten(index, layout) ? null : StyleOf(index, layout);
        var neighbour = index + 1;
        var clocks = layout.Head.Count(row => ClockText.TryParse(row[neighbour].Text, out _));
        _clock = clocks * 2 > layout.Head.Count ? neighbour : null;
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

    /// <summary>Whether the row has something in the shape of a date, right or not.</summary>
    public bool IsDated(Row row) => _style is null ? Content.IsDate(row[Index]) : Content.IsNumber(row[Index]);

    /// <summary>The written date, when its text leaves the order of day and month open.</summary>
    public DateText? OpenDate(Row row) =>
        _style is null && DateText.TryParse(row[Index].Text, out var date) && date.Separator is not null ? date : null;

    /// <summary>The row's time in UTC, or null when it has none under this order.</summary>
    public long? Read(Row row, DateOrder order)
    {
        var cell = row[Index];
        var (day, clock) = cell.Kind switch
        {
            FieldKind.Instant => (cell.UnixNanos, new ClockText(0, 0)),
            FieldKind.LocalTime => (cell.UnixNanos, default),
            _ when _style is { } style => (DateNumbers.Read(cell, style), new(0, DateNumbers.IsUtc(style) ? 0 : null)),
            _ when DateText.TryParse(cell.Text, out var date) => (date.Midnight(order), date.Clock),
            _ => ((long?)null, default(ClockText)),
        };
        if (day is null
            || (_clock is { } beside && clock == default && day % UnixTime.Day == 0
                && !ClockText.TryParse(row[beside].Text, out clock)))
        {
            return null;
        }

        var local = (Int128)day.Value + clock.Nanos;
        return UnixTime.Narrow(local - (clock.Offset ?? OffsetInZone(UnixTime.Narrow(local), row)));
    }

    public string Show(Row row) => Origin.Quote(_clock is { } clock ? $"{row[Index]} {row[clock]}" : row[Index]);

    private static bool LeadsRows(DateNumber style, TableLayout layout) =>
        (style == DateNumber.YearMonthDay || (style == DateNumber.YearMonth && layout.HeadingOf(0) == ""))
        && layout.Columns.Count() > 1 && !Vocabulary.ValueName.IsMatch(layout.HeadingOf(0))
        && layout.Head.TrueForAll(row => !Content.IsNumber(row[0]) || DateNumbers.Read(row[0], style) is not null);

    private static List<Field> Cells(int column, TableLayout layout) =>
        [.. layout.Head.Where(row => row.Fields.Any(Content.IsNumber)).Select(row => row[column])];

    private static bool IsWritten(int column, TableLayout layout) =>
        Cells(column, layout) is { Count: > 0 } cells && cells.Count(Content.IsDate) * 2 >= cells.Count;

    private static DateNumber? StyleOf(int column, TableLayout layout)
    {
        var cells = Cells(column, layout);
        var style = cells.Select(DateNumbers.StyleOf).FirstOrDefault(found => found is not null);
        var dated = style is { } known ? cells.Count(cell => DateNumbers.Read(cell, known) is not null) : 0;
        return dated * 2 > cells.Count ? style : null;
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
