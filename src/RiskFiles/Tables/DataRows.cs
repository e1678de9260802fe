using RiskGrpc.Files.Input;
using RiskGrpc.Files.Sources;
using RiskGrpc.Files.Values;

namespace RiskGrpc.Files.Tables;

/// <summary>Picks a table's data from among its titles, comments, totals and closing notes.</summary>
internal sealed class DataRows(
    TableLayout layout, DateColumn? dates, RowFilter filter, RowGroups groups, ReadOptions options, Origin origin)
{
    private const int LongestFooter = 1000;

    private readonly bool _skipsLines = options.SkippedLines.Count > 0;
    private readonly TotalLabels _totals = new(layout, dates, [.. filter.Columns, .. groups.Columns], origin);

    /// <summary>A first look passes in silence over whatever the reading itself will report.</summary>
    public IEnumerable<Row> Of(IEnumerable<Row> rows, bool isFirstLook)
    {
        var remarks = isFirstLook ? new Origin("", onBadRow: _ => { }) : origin;
        var footer = new List<Row>();
        var (hasData, afterGap, gapBeforePrevious) = (false, false, false);
        foreach (var row in rows)
        {
            if (row.Line < layout.FirstLine || (_skipsLines && options.Skips(row.Line)))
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
                if (!row.IsComment && (dates is null ? afterGap || gapBeforePrevious : afterGap && footer.Count > 0))
                {
                    remarks.Reject(SecondTable(row, "the header stands here again", footer));
                }

                remarks.Note("comment", $"skipped comments or repeated headers, first on {origin.At(row.Line)}");
            }
            else if (options.Totals != TotalRows.Keep && _totals.Of(row) is { } label)
            {
                SkipTotal(row, label, remarks);
            }
            else if (footer.Count < LongestFooter && CouldBeFooter(row, afterGap || footer.Count > 0))
            {
                footer.Add(row);
            }
            else
            {
                if (afterGap && footer.FindLast(IsHeader) is { } header && !origin.SkipsBadRows)
                {
                    remarks.Reject(SecondTable(header, "another header stands here", footer));
                }

                // Data follows, so those rows were among the data, and are judged as data.
                for (var i = 0; i <= footer.Count; i++)
                {
                    var data = i < footer.Count ? footer[i] : row;
                    if (FitsWidth(data, remarks) && filter.Keeps(data))
                    {
                        yield return data;
                    }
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

    private bool IsHeader(Row row) => row.Fields.Count(cell => Content.IsWords(cell, options.Missing)) > 1;

    private InputException SecondTable(Row header, string sign, List<Row> titles)
    {
        var start = titles is [var title, ..] ? title.Line : header.Line;
        var lines = start == header.Line ? $"{start}" : $"{start}-{header.Line}";
        return origin.Fault(
            header.Line,
            $"{sign}, as if a second table began; "
            + $"--skip-lines {start}- leaves that out, and --skip-lines {lines} joins the two");
    }

    private void SkipTotal(Row row, string label, Origin remarks)
    {
        if (!filter.Keeps(row))
        {
            return;
        }

        if (options.Totals == TotalRows.Skip)
        {
            remarks.Note("totals", $"skipped totals, first {Origin.Quote(label)} on {origin.At(row.Line)}");
            return;
        }

        remarks.Reject(origin.Fault(
            row.Line,
            $"{Origin.Quote(label)} marks a total, which would count as one more sample; "
            + "--totals skip leaves such rows out, and --totals keep reads them"));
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

    private bool FitsWidth(Row row, Origin remarks)
    {
        if (layout.Width is not { } width || row.Fields.Length == width)
        {
            return true;
        }

        if (row.Fields.Skip(width).Any(cell => !cell.IsBlank))
        {
            remarks.Reject(origin.Fault(
                row.Line,
                $"{row.Fields.Length} cells in a table of {width} columns, so they may have shifted; "
                + $"quote any cell that holds the delimiter, or see --delimiter and --skip-lines {row.Line}"));

            // A first look keeps the row, so that the columns are found and the reading comes to this error.
            return !origin.SkipsBadRows;
        }

        if (row.Fields.Length < width && layout.HeadingOf(row.Fields.Length).Length > 0)
        {
            remarks.Note("short", $"rows that end early, first on {origin.At(row.Line)}, lack their last columns");
        }

        return true;
    }
}
