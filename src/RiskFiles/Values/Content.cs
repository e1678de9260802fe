namespace RiskGrpc.Files.Values;

/// <summary>What a cell could be, before its column's format is known.</summary>
internal static class Content
{
    private static readonly string[] MissingMarks = ["NA", "N/A", "#N/A", "#N/A N/A", "<NA>", "NaN", "null", "."];

    public static bool IsMissing(Field cell, IReadOnlyList<string> further)
    {
        if (cell.Kind != FieldKind.Text)
        {
            return further.Count > 0 && IsAmong(cell.ToString(), further);
        }

        var text = cell.Text;
        return text.IsEmpty || (!char.IsAsciiDigit(text[^1]) && IsAmong(text, MissingMarks))
            || (further is not [] && IsAmong(text, further));
    }

    public static bool IsNumber(Field cell) => NumberText.Of(cell).IsNumber;

    public static bool IsDate(Field cell) =>
        cell.Kind is FieldKind.Instant or FieldKind.LocalTime || DateText.TryParse(cell.Text, out _);

    /// <summary>Whether the cell holds something other than a number, a date or a missing value.</summary>
    public static bool IsWords(Field cell, IReadOnlyList<string> missing) =>
        !IsMissing(cell, missing) && !IsNumber(cell) && !IsDate(cell);

    private static bool IsAmong(ReadOnlySpan<char> text, IReadOnlyList<string> marks)
    {
        for (var i = 0; i < marks.Count; i++)
        {
            if (text.Equals(marks[i], StringComparison.OrdinalIgnoreCase))
            {
                return true;
            }
        }

        return false;
    }
}
