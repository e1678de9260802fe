using RiskGrpc.Files.Input;
using RiskGrpc.Files.Tables;
using RiskGrpc.Files.Values;

namespace RiskGrpc.Files.Samples;

/// <summary>Remarks on a column that looks like time in a table without dates, which may run newest first.</summary>
internal static class UnreadDates
{
    private const string Consequence = "the rows have no times and were taken as they stand, the first as the oldest";

    public static void Note(Table table, ColumnChoice choice)
    {
        var losses = choice.Losses.ToHashSet();
        foreach (var column in table is { Dates: null, Options.DateColumn: null } ? table.Layout.Columns : [])
        {
            var isChosen = losses.Contains(column) && (table.Options.Columns.Count > 0 || losses.Count == 1);
            if (!isChosen && column != choice.State && column != choice.Weight && column != choice.Background
                && !choice.Forecasts.Contains(column) && !table.Groups.Columns.Contains(column)
                && Remark(table, column) is { } remark)
            {
                table.Origin.Note("unread dates", remark);
            }
        }
    }

    private static string? Remark(Table table, int column)
    {
        var (layout, survey) = (table.Layout, table.Survey(column));
        var (heading, name) = (layout.HeadingOf(column), layout.List([column]));
        var isNamed = Vocabulary.DateName.IsMatch(heading);
        if (survey.IsNumeric && !isNamed)
        {
            return DateColumn.ResemblesDates(column, layout) && !Vocabulary.ValueName.IsMatch(heading)
                ? $"{name} looks like dates, but {Consequence}; --date-column {column + 1} reads it as dates"
                : null;
        }

        // Days numbered 1, 2, 3 are in order already.
        var example = survey.IsNumeric
            ? survey is { AllWhole: true, Increases: true } ? null : layout.Valued[0][column].ToString()
            : survey.FirstOther?.Text;
        return example is not null && (Vocabulary.TimeLike.IsMatch(example)
            || ((isNamed || (column == 0 && heading == "")) && example.Any(char.IsDigit)))
            ? $"{Origin.Quote(example)} in {name} is not a date that can be read, so {Consequence}"
            : null;
    }
}
