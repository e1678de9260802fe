using System.Globalization;

namespace RiskGrpc.Files.Values;

/// <summary>The ways in which a number stands for a date.</summary>
internal enum DateNumber
{
    /// <summary>20240115.</summary>
    YearMonthDay,

    /// <summary>20240115093000.</summary>
    ToTheSecond,

    /// <summary>202401150930.</summary>
    ToTheMinute,

    /// <summary>202401.</summary>
    YearMonth,

    /// <summary>2024.</summary>
    Year,

    /// <summary>A spreadsheet's days since 30 December 1899.</summary>
    Serial,

    /// <summary>Seconds, milliseconds, microseconds or nanoseconds since 1970, as each number's size shows.</summary>
    Unix,
}

/// <summary>Reads numbers as dates.</summary>
internal static class DateNumbers
{
    private const int SerialOf1970 = 25_569;

    /// <summary>The style that a number's size suggests. One to the minute has the size of a Unix time.</summary>
    public static DateNumber? StyleOf(Field cell) => ValueOf(cell) is { } value ? StyleOf(value) : null;

    /// <summary>Null when the cell is not a date in this style.</summary>
    public static long? Read(Field cell, DateNumber style)
    {
        // Whole Unix times are the usual case, and need no decimal arithmetic.
        if (style == DateNumber.Unix
            && long.TryParse(cell.Text, NumberStyles.None, CultureInfo.InvariantCulture, out var count))
        {
            return UnixUnit(count) is > 0 and var unit ? count * unit : null;
        }

        if (ValueOf(cell) is not { } value)
        {
            return null;
        }

        if (style == DateNumber.ToTheMinute)
        {
            return value is >= 1800e8m and < 2200e8m && decimal.IsInteger(value) ? WithClock((long)value * 100) : null;
        }

        var whole = decimal.IsInteger(value) && value is > 0 and < int.MaxValue ? (int)value : 0;
        return StyleOf(value) != style ? null : style switch
        {
            DateNumber.YearMonthDay => Midnight(whole),
            DateNumber.ToTheSecond => decimal.IsInteger(value) ? WithClock((long)value) : null,
            DateNumber.YearMonth => DateText.Midnight(whole / 100, whole % 100, 1),
            DateNumber.Year => DateText.Midnight(whole, 1, 1),

            // A spreadsheet's times are good to the millisecond.
            DateNumber.Serial => (long)decimal.Round((value - SerialOf1970) * 86_400_000) * 1_000_000,
            _ => (long)(value * UnixUnit((double)value)),
        };
    }

    /// <summary>The time since midnight of a number such as 93000, or null.</summary>
    public static long? Clock(long digits)
    {
        var (hour, minute, second) = (digits / 10000, digits / 100 % 100, digits % 100);
        return digits >= 0 && hour < 24 && minute < 60 && second < 60
            ? ((((hour * 60) + minute) * 60) + second) * UnixTime.Second
            : null;
    }

    private static DateNumber? StyleOf(decimal value) => value switch
    {
        >= 1800 and < 2200 when decimal.IsInteger(value) => DateNumber.Year,
        >= 3654 and < 80_000 => DateNumber.Serial,
        >= 1800_01 and < 2200_00 => DateNumber.YearMonth,
        >= 1800_01_01 and < 2200_00_00 => DateNumber.YearMonthDay,
        >= 1800e10m and < 2200e10m => DateNumber.ToTheSecond,
        _ => UnixUnit((double)value) > 0 ? DateNumber.Unix : null,
    };

    private static long UnixUnit(double value) => value switch
    {
        >= 1e8 and < 9e9 => UnixTime.Second,
        >= 1e11 and < 9e12 => 1_000_000,
        >= 1e14 and < 9e15 => 1_000,
        >= 1e17 and < 9e18 => 1,
        _ => 0,
    };

    private static long? Midnight(int digits) => DateText.Midnight(digits / 10000, digits / 100 % 100, digits % 100);

    private static long? WithClock(long digits) => Midnight((int)(digits / 1_000_000)) + Clock(digits % 1_000_000);

    private static decimal? ValueOf(Field cell)
    {
        var text = cell.Kind == FieldKind.Number ? cell.ToString() : cell.Text;
        text = text.Contains(',') ? text.ToString().Replace(',', '.') : text;
        return decimal.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var value) ? value : null;
    }
}
