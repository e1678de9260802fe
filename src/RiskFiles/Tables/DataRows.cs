using RiskGrpc.Files.Input;
using RiskGrpc.Files.Sources;
using RiskGrpc.Files.Values;

namespace RiskGrpc.Files.Tables;

/// <summary>Picks a table's data from among its titles, comments, totals and closing notes.</summary>
internal sealed class DataRows(TableLayout layout, DateColumn? dates, ReadOptions options, Origin origin)
{
    private const int LongestFooter = 1000;

    /// <summary>A first look passes in silence over whatever the reading itself will report.</summary>
    public IEnumerable<Row> Of(IEnumerable<Row> rows, bool isFirstLook)
    {
        var remarks = isFirstLook ? new Origin("") : origin;
        var footer = new List<Row>();
        var (hasData, afterGap, gapBeforePrevious) = (false, false, false);
        foreach (var row in rows)
        {
            if (row.Line < layout.FirstLine || options.Skips(row.Line))
            {
                continue;
            }

            if (row.IsBlank)
            {
                afterGap = true;
            }
            else if (row.IsComment || RepeatsHeader(row))
            {
                // Pages and joined files repeat the header too, and only dates in order show that the table goes on.
                if (!row.IsComment && dates is null && (afterGap || gapBeforePrevious) && !isFirstLook)
                {
                    throw origin.Fault(
                        row.Line,
                        "the header stands here again, as if a second table began; "
                        + $"--skip-lines {row.Line}- leaves that out, and --skip-lines {row.Line} joins the two");
                }

                remarks.Note("comment", $"skipped comments or repeated headers, first on {origin.At(row.Line)}");
            }
            else if (TotalLabel(row) is { } label)
            {
                if (options.Totals is null && !isFirstLook)
                {
                    throw origin.Fault(
                        row.Line,
                        $"{Origin.Quote(label)} marks a total, which would count as one more sample; "
                        + "--totals skip leaves such rows out, and --totals keep reads them");
                }

                remarks.Note("totals", $"skipped totals, first {Origin.Quote(label)} on {origin.At(row.Line)}");
            }
            else if (footer.Count < LongestFooter && CouldBeFooter(row, afterGap || footer.Count > 0))
            {
                footer.Add(row);
            }
            else
            {
                // Data follows, so those rows were among the data, and are judged as data.
                footer.Add(row);
                foreach (var data in footer)
                {
                    CheckWidth(data, isFirstLook);
                    yield return data;
                }

                footer.Clear();
                (hasData, afterGap, gapBeforePrevious) = (true, false, afterGap);
            }
        }

        if (footer is [var first, ..] && hasData)
        {
            var lines = origin.At(first.Line, footer[^1].Line);
            remarks.Note("footer", $"skipped {lines} as a note below the data: {Origin.Quote(first)}");
        }
    }

    private bool RepeatsHeader(Row row)
    {
        var repeats = layout.Header is not null;
        for (var column = 0; repeats && column < row.Fields.Length; column++)
        {
            repeats = row[column].Kind == FieldKind.Text && row[column].Text.SequenceEqual(layout.Header![column].Text);
        }

        return repeats;
    }

    private string? TotalLabel(Row row)
    {
        if (options.Totals == TotalRows.Keep)
        {
            return null;
        }

        foreach (var cell in row.Fields)
        {
            // Most cells are numbers or dates, and none of those is a label.
            if (cell.Text is [< '-' or > '9', ..] or [.., > '9' and not 'Z']
                && (Vocabulary.Total.IsMatch(cell.Text)
                    || (Vocabulary.Summary.IsMatch(cell.Text) && dates?.IsDated(row) != true))
                && row.Fields.Any(Content.IsNumber))
            {
                return cell.ToString();
            }
        }

        return null;
    }

    private bool CouldBeFooter(Row row, bool isSetApart)
    {
        if (layout.IsExport || dates?.IsDated(row) == true)
        {
            return false;
        }

        if (row.Fields.Any(Content.IsNumber))
        {
            return isSetApart && dates is not null && row[dates.Index].Text is [var first, ..] && char.IsLetter(first);
        }

        var words = Array.FindAll(row.Fields, cell => Content.IsWords(cell, options.Missing));
        return words.Length > 0 && (dates is not null || isSetApart || Vocabulary.Remark.IsMatch(words[0].Text));
    }

    private void CheckWidth(Row row, bool isFirstLook)
    {
        if (isFirstLook || layout.Width is not { } width || row.Fields.Length == width)
        {
            return;
        }

        if (row.Fields.Skip(width).Any(cell => !cell.IsBlank))
        {
            throw origin.Fault(
                row.Line,
                $"{row.Fields.Length} cells in a table of {width} columns, so they may have shifted; "
                + $"quote any cell that holds the delimiter, or see --delimiter and --skip-lines {row.Line}");
        }

        if (row.Fields.Length < width && layout.HeadingOf(row.Fields.Length).Length > 0)
        {
            origin.Note("short", $"rows that end early, first on {origin.At(row.Line)}, lack their last columns");
        }
    }
}
