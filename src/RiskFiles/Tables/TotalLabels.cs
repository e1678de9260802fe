using RiskGrpc.Files.Input;
using RiskGrpc.Files.Sources;
using RiskGrpc.Files.Values;

namespace RiskGrpc.Files.Tables;

/// <summary>Recognises a row that is labelled as a total.</summary>
/// <param name="layout">The table's columns.</param>
/// <param name="dates">Its dates, if it has any.</param>
/// <param name="selecting">The columns that choose or divide the rows, where "Total" pools nothing.</param>
/// <param name="origin">Takes a remark on a word that was read as a ticker.</param>
internal sealed class TotalLabels(TableLayout layout, DateColumn? dates, int[] selecting, Origin origin)
{
    public string? Of(Row row)
    {
        for (var column = 0; column < row.Fields.Length; column++)
        {
            // Most cells are numbers or dates, and none of those is a label.
            var text = row.Fields[column].Text;
            if (text is [< '-' or > '9', ..] or [.., > '9' and not 'Z']
                && (Vocabulary.Total.IsMatch(text) || (Vocabulary.Summary.IsMatch(text) && dates?.IsDated(row) != true))
                && row.Fields.Any(Content.IsNumber) && !IsName(row, column))
            {
                return text.ToString();
            }
        }

        return null;
    }

    private bool IsName(Row row, int column)
    {
        if (dates?.IsDated(row) == false)
        {
            return false;
        }

        if (selecting.Contains(column))
        {
            return true;
        }

        // SUM, MAX and MIN are listed shares; TOTAL among tickers is still a total.
        if (row[column].Text.Length > 3 || !Vocabulary.Ticker.IsMatch(row[column].Text)
            || !Vocabulary.InstrumentName.IsMatch(layout.HeadingOf(column)))
        {
            return false;
        }

        origin.Note(
            "ticker",
            $"read {Origin.Quote(row[column])} on {origin.At(row.Line)} as a ticker; "
            + $"if it marks a total, --skip-lines {row.Line}");
        return true;
    }
}
