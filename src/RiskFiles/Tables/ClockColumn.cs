using System.Globalization;
using RiskGrpc.Files.Sources;
using RiskGrpc.Files.Values;

namespace RiskGrpc.Files.Tables;

/// <summary>A column of times of day, such as 9:30 or, under a time's name, 093000, which go with the dates.</summary>
internal sealed record ClockColumn(int Index, bool IsDigits)
{
    /// <summary>The column after the dates, or else the only one with a time's name.</summary>
    public static ClockColumn? Find(int dates, TableLayout layout) => Of(dates + 1, layout)
        ?? (layout.Columns.Where(column => column != dates && IsNamed(column, layout))
            .Select(column => Of(column, layout)).OfType<ClockColumn>().ToList() is [var only] ? only : null);

    public bool TryRead(Row row, out ClockText clock)
    {
        if (!IsDigits)
        {
            return ClockText.TryParse(row[Index].Text, out clock);
        }

        var nanos = int.TryParse(row[Index].ToString(), NumberStyles.None, CultureInfo.InvariantCulture, out var digits)
            ? DateNumbers.Clock(digits)
            : null;
        clock = new(nanos ?? 0, null);
        return nanos is not null;
    }

    private static bool IsNamed(int column, TableLayout layout) =>
        Vocabulary.DateName.IsMatch(layout.HeadingOf(column))
        && layout.HeadingOf(column).Contains("time", StringComparison.OrdinalIgnoreCase);

    private static ClockColumn? Of(int column, TableLayout layout)
    {
        var (written, digits) = (new ClockColumn(column, IsDigits: false), new ClockColumn(column, IsDigits: true));
        return layout.Head.Count(row => written.TryRead(row, out _)) * 2 > layout.Head.Count ? written
            : IsNamed(column, layout) && layout.Valued.Exists(row => row[column].ToString().Length == 6)
                && layout.Valued.TrueForAll(row => digits.TryRead(row, out _)) ? digits
            : null;
    }
}
