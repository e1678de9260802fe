using System.Globalization;

namespace RiskGrpc.Files.Values;

/// <summary>Quick readers for the spellings that programs write. Any other text is left to the general ones.</summary>
internal static class PlainText
{
    // Up to here the digits and the power of ten are exact doubles, so that one division rounds correctly.
    private const int MostExactDigits = 15;

    private static readonly double[] PowersOfTen =
        [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

    /// <summary>Reads "-12" and "3.25", but not "1.250", whose point may separate thousands.</summary>
    public static bool TryReadNumber(ReadOnlySpan<char> text, out NumberText number)
    {
        number = default;
        var body = text is ['-', .. var rest] ? rest : text;
        var (digits, point) = (0L, -1);
        for (var at = 0; at < body.Length; at++)
        {
            if (char.IsAsciiDigit(body[at]))
            {
                digits = unchecked((digits * 10) + (body[at] - '0'));
            }
            else if (body[at] == '.' && point < 0)
            {
                point = at;
            }
            else
            {
                return false;
            }
        }

        var (count, decimals) = point < 0 ? (body.Length, 0) : (body.Length - 1, body.Length - 1 - point);
        if (count == 0 || (decimals == 3 && point is >= 1 and <= 3 && body[0] != '0'))
        {
            return false;
        }

        var size = count <= MostExactDigits
            ? digits / PowersOfTen[decimals]
            : double.Parse(body, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture);
        var value = body.Length < text.Length ? 0 - size : size;
        number = new(value, point < 0 ? value : double.NaN);
        return true;
    }

    /// <summary>Reads "2024-01-15", alone or before a time that begins with two digits and a colon.</summary>
    public static bool TryReadDate(ReadOnlySpan<char> text, out DateText date)
    {
        date = default;
        if (text is not [_, _, _, _, '-', _, _, '-', _, _, .. var time]
            || Pair(text, 0) is not (>= 0 and var century) || Pair(text, 2) is not (>= 0 and var year)
            || Pair(text, 5) is not (>= 0 and var month) || Pair(text, 8) is not (>= 0 and var day))
        {
            return false;
        }

        var clock = default(ClockText);
        if (!time.IsEmpty && !(time is ['T' or ' ', _, _, ':', ..] && TryReadClock(time[1..], out clock)))
        {
            return false;
        }

        date = new DateText((century * 100) + year, month, day) { Clock = clock };
        return true;
    }

    private static bool TryReadClock(ReadOnlySpan<char> text, out ClockText clock)
    {
        if (text is [_, _, ':', _, _, ':', _, _, .. [] or ['Z']] && Pair(text, 0) is >= 0 and < 24 and var hour
            && Pair(text, 3) is >= 0 and < 60 and var minute && Pair(text, 6) is >= 0 and < 60 and var second)
        {
            clock = new(((((hour * 60L) + minute) * 60) + second) * UnixTime.Second, text[^1] == 'Z' ? 0 : null);
            return true;
        }

        return ClockText.TryParse(text, out clock);
    }

    // Two digits, or -1.
    private static int Pair(ReadOnlySpan<char> text, int at) =>
        char.IsAsciiDigit(text[at]) && char.IsAsciiDigit(text[at + 1])
            ? ((text[at] - '0') * 10) + (text[at + 1] - '0')
            : -1;
}
