using RiskGrpc.Files.Input;
using RiskGrpc.Files.Values;

namespace RiskGrpc.Files.Sources;

/// <summary>Finds the delimiter: the one under which the most digits belong to numbers and dates.</summary>
internal static class DelimiterChoice
{
    /// <summary>How many lines it looks at.</summary>
    public const int Lines = 200;

    public static char Of(IReadOnlyList<Line> lines, Origin origin)
    {
        var whole = new Trial(lines, ReadOptions.NoDelimiter);
        var best = "\t;|, ".Select(delimiter => new Trial(lines, delimiter)).Where(trial => trial.IsTable)
            .MaxBy(trial => (trial.Digits, trial.FitsHeader));
        if (best is null || best.Digits < whole.Digits || (best.Digits == whole.Digits && best.Delimiter == ' '))
        {
            return ReadOptions.NoDelimiter;
        }

        return best.Digits == whole.Digits && best.Delimiter == ','
            ? SettleCommas(best, whole, origin)
            : best.Delimiter;
    }

    // Each line is as good a number as it is a pair of numbers: 12,5.
    private static char SettleCommas(Trial commas, Trial whole, Origin origin)
    {
        var first = whole.Data[0];
        if (commas.Rows.LastOrDefault(row => row.Line < first.Line && !row.IsBlank) is { } header)
        {
            return header.Fields.Length > 1 ? ',' : ReadOptions.NoDelimiter;
        }

        return commas.Data.Any(row => row.Fields.Length == 1)
            ? ReadOptions.NoDelimiter
            : throw origin.Fault(
                first.Line,
                $"{Origin.Quote(first)} may be one number or two columns; say --delimiter none or --delimiter comma");
    }

    private sealed class Trial
    {
        public Trial(IReadOnlyList<Line> lines, char delimiter)
        {
            Delimiter = delimiter;
            Rows = [.. DelimitedText.Parse(lines, delimiter, origin: null)];
            Data = [.. Rows.Where(row => !row.IsComment && row.Fields.Any(IsValue))];

            // A lone column of dates has nothing to measure: "20240115 120500" is then a date and a number.
            Digits = Data.SelectMany(row => row.Fields)
                .Where(delimiter == ReadOptions.NoDelimiter ? Content.IsNumber : IsValue)
                .Sum(cell => cell.ToString().Count(char.IsDigit));
        }

        public char Delimiter { get; }

        public List<Row> Rows { get; }

        /// <summary>The rows that hold a number or a date.</summary>
        public List<Row> Data { get; }

        public int Digits { get; }

        public bool FitsHeader =>
            Rows.LastOrDefault(row => row.Line < Data[0].Line && !row.IsBlank)?.Fields.Length == Data[0].Fields.Length;

        // Spaces also stand inside cells, as in "1.5 million", so they must split every row into values alike.
        public bool IsTable => Data.Count > 0 && (Delimiter == ' '
            ? Data.All(row => row.Fields.Length == Data[0].Fields.Length && row.Fields.All(StandsAlone))
            : Data.Count(row => row.Fields.Length > 1) * 2 >= Data.Count);

        private static bool IsValue(Field cell) => Content.IsNumber(cell) || Content.IsDate(cell);

        private static bool StandsAlone(Field cell) => cell.IsQuoted || IsValue(cell) || Content.IsMissing(cell, []);
    }
}
