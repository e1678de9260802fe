using System.Globalization;

namespace RiskGrpc.Files.Values;

/// <summary>The ways in which a number stands for a date.</summary>
internal enum DateNumber
{
    /// <summary>20240115.</summary>
    YearMonthDay,

    /// <summary>202401.</summary>
    YearMonth,

    /// <summary>2024.</summary>
    Year,

    /// <summary>A spreadsheet's days since 30 December 1899.</summary>
    Serial,
    UnixSeconds,
    UnixMilliseconds,
    UnixMicroseconds,
    UnixNanoseconds,
}

/// <summary>Reads numbers as dates. The styles' ranges do not overlap, so a number has at most one.</summary>
internal static class DateNumbers
{
    private const int SerialOf1970 = 25_569;

    public static DateNumber? StyleOf(Field cell) => ValueOf(cell) switch
    {
        >= 1800 and < 2200 and var year when decimal.IsInteger(year) => DateNumber.Year,
        >= 3654 and < 80_000 => DateNumber.Serial,
        >= 1800_01 and < 2200_00 => DateNumber.YearMonth,
        >= 1800_01_01 and < 2200_00_00 => DateNumber.YearMonthDay,
        >= 1e8m and < 9e9m => DateNumber.UnixSeconds,
        >= 1e11m and < 9e12m => DateNumber.UnixMilliseconds,
        >= 1e14m and < 9e15m => DateNumber.UnixMicroseconds,
        >= 1e17m and < 9e18m => DateNumber.UnixNanoseconds,
        _ => null,
    };

    public static bool IsUtc(DateNumber style) => style >= DateNumber.UnixSeconds;

    /// <summary>Null when the cell is not a date in this style.</summary>
    public static long? Read(Field cell, DateNumber style)
    {
        if (StyleOf(cell) != style || ValueOf(cell) is not { } value)
        {
            return null;
        }

        var whole = decimal.IsInteger(value) && value < int.MaxValue ? (int)value : 0;
        return style switch
        {
            DateNumber.YearMonthDay => DateText.Midnight(whole / 10000, whole / 100 % 100, whole % 100),
            DateNumber.YearMonth => DateText.Midnight(whole / 100, whole % 100, 1),
            DateNumber.Year => DateText.Midnight(whole, 1, 1),

            // A spreadsheet's times are good to the millisecond.
            DateNumber.Serial => (long)decimal.Round((value - SerialOf1970) * 86_400_000) * 1_000_000,
            DateNumber.UnixSeconds => (long)(value * UnixTime.Second),
            DateNumber.UnixMilliseconds => (long)(value * 1_000_000),
            DateNumber.UnixMicroseconds => (long)(value * 1_000),
            _ => (long)value,
        };
    }

    private static decimal? ValueOf(Field cell)
    {
        var text = cell.Kind == FieldKind.Number ? cell.ToString() : cell.Text;
        text = text.Contains(',') ? text.ToString().Replace(',', '.') : text;
        return decimal.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var value) ? value : null;
    }
}
