using System.Globalization;

namespace RiskGrpc.Files.Values;

/// <summary>A written date, taken apart but not yet checked against the calendar.</summary>
/// <param name="First">The year, unless the order is open.</param>
/// <param name="Second">The month, unless the order is open.</param>
/// <param name="Third">The day, unless the order is open.</param>
/// <param name="Separator">What stands between parts whose order is open, as in 01/02/2024.</param>
internal readonly record struct DateText(int First, int Second, int Third, char? Separator = null)
{
    // English, German, French and Spanish, in full or cut to at least three letters.
    private static readonly string[][] Months =
    [
        ["january", "januar", "janvier", "enero"], ["february", "februar", "février", "febrero"],
        ["march", "märz", "mrz", "mars", "marzo"], ["april", "avril", "abril"], ["may", "mai", "mayo"],
        ["june", "juni", "juin", "junio"], ["july", "juli", "juillet", "julio"], ["august", "août", "agosto"],
        ["september", "septembre", "septiembre"], ["october", "oktober", "octobre", "octubre"],
        ["november", "novembre", "noviembre"], ["december", "dezember", "décembre", "diciembre"],
    ];

    private static readonly string[] Weekdays =
        ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

    public ClockText Clock { get; init; }

    /// <summary>Whether it was written as "Feb 24", which may also be a day of an unstated year.</summary>
    public bool MayLackYear { get; private init; }

    public static bool TryParse(ReadOnlySpan<char> text, out DateText date) =>
        PlainText.TryReadDate(text, out date) || TryParseAny(text, out date);

    /// <summary>As <see cref="TryParse"/>, without its shortcut.</summary>
    public static bool TryParseAny(ReadOnlySpan<char> text, out DateText date)
    {
        date = default;
        var clock = default(ClockText);
        if (text.IndexOf(':') is > 0 and var colon)
        {
            var start = colon - (colon > 1 && char.IsAsciiDigit(text[colon - 2]) ? 2 : 1);
            if (start == 0 || !ClockText.TryParse(text[start..], out clock))
            {
                return false;
            }

            text = text[..start].TrimEnd("TD ,_-;");
        }
        else if (text.Length >= 15 && text[8] is 'T' or ' ' or ';' or '-' or '_'
            && !text[..8].ContainsAnyExceptInRange('0', '9'))
        {
            if (!ClockText.TryParse($"{text[9..11]}:{text[11..13]}:{text[13..]}", out clock))
            {
                return false;
            }

            text = text[..8];
        }
        else if (!text.ContainsAnyExceptInRange('0', '9'))
        {
            return false;
        }

        if (text.Length is < 5 or > 40 || Parse(text) is not { } day)
        {
            return false;
        }

        date = day with { Clock = clock };
        return true;
    }

    /// <summary>Midnight of the day, on the wall clock, or null when the calendar has no such day.</summary>
    public static long? Midnight(int year, int month, int day) =>
        year is >= 1 and <= 9999 && month is >= 1 and <= 12 && day >= 1 && day <= DateTime.DaysInMonth(year, month)
            ? UnixTime.Of(new DateTime(year, month, day))
            : null;

    public long? Midnight(DateOrder order) => (Separator, order) switch
    {
        (null, _) => Midnight(First, Second, Third),
        (_, DateOrder.Dmy) => Midnight(FullYear(Third), Second, First),
        (_, DateOrder.Mdy) => Midnight(FullYear(Third), First, Second),
        _ => Midnight(FullYear(First), Second, Third),
    };

    // POSIX's rule for a year of two digits.
    private static int FullYear(int year) => year >= 100 ? year : year + (year < 69 ? 2000 : 1900);

    private static DateText? Parse(ReadOnlySpan<char> text)
    {
        // Each part gets a letter: d for one or two digits, y for four, c for eight, m a month's name, q a quarter.
        Span<char> shape = stackalloc char[3];
        Span<int> parts = stackalloc int[3];
        var (count, separator) = (0, ' ');
        for (var at = 0; at < text.Length;)
        {
            if (text[at] is '-' or '/' or '.' or ' ' or ',' or '\'' or '年' or '月' or '日')
            {
                if (at == 0)
                {
                    return null;
                }

                separator = count == 1 && separator == ' ' ? text[at] : separator;
                at++;
                continue;
            }

            var (start, isNumber) = (at, char.IsAsciiDigit(text[at]));
            while (at < text.Length && (isNumber ? char.IsAsciiDigit(text[at]) : char.IsLetter(text[at])))
            {
                at++;
            }

            var word = text[start..at];
            if (word is "st" or "nd" or "rd" or "th" || Begins(word, Weekdays))
            {
                continue;
            }

            if (count == shape.Length || Part(word, isNumber) is not var (letter, value))
            {
                return null;
            }

            (shape[count], parts[count]) = (letter, value);
            count++;
        }

        return Arrange(shape[..count], parts[0], parts[1], parts[2], separator);
    }

    private static (char Letter, int Value)? Part(ReadOnlySpan<char> word, bool isNumber)
    {
        if (isNumber)
        {
            var letter = word.Length switch { 1 or 2 => 'd', 4 => 'y', 8 => 'c', _ => '?' };
            return letter == '?' ? null : (letter, int.Parse(word, CultureInfo.InvariantCulture));
        }

        for (var month = 0; month < Months.Length; month++)
        {
            if (Begins(word, Months[month]))
            {
                return ('m', month + 1);
            }
        }

        return word is "Q" or "q" ? ('q', 0) : null;
    }

    private static DateText? Arrange(ReadOnlySpan<char> shape, int a, int b, int c, char separator) => shape switch
    {
        "ydd" when separator is not (' ' or ',') => new(a, b, c),
        "ddy" or "ddd" when separator is '/' or '-' or '.' => new(a, b, c, separator),
        "ymd" => new(a, b, c),
        "dmy" or "dmd" => new(FullYear(c), b, a),
        "mdy" or "mdd" => new(FullYear(c), a, b),
        "c" when separator == ' ' => new(a / 10000, a / 100 % 100, a % 100),
        "yd" when separator is '-' or '/' or '年' => new(a, b, 1),
        "dy" when separator is '-' or '/' => new(b, a, 1),
        "ym" => new(a, b, 1),
        "my" => new(b, a, 1),
        "md" when separator is '-' or '\'' or '/' => new(FullYear(b), a, 1),
        "md" when separator is ' ' or '.' => new(FullYear(b), a, 1) { MayLackYear = true },
        "yqd" => new(a, (3 * c) - 2, 1),
        "qdy" => new(c, (3 * b) - 2, 1),
        _ => null,
    };

    private static bool Begins(ReadOnlySpan<char> word, string[] names)
    {
        for (var i = 0; i < names.Length && word.Length >= 3; i++)
        {
            if (names[i].AsSpan().StartsWith(word, StringComparison.OrdinalIgnoreCase))
            {
                return true;
            }
        }

        return false;
    }
}
