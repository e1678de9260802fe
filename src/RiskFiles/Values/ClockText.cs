namespace RiskGrpc.Files.Values;

/// <summary>A time of day, such as 9:30, 4:05:06.789 PM or 16:05:06+01:00.</summary>
/// <param name="Nanos">The time since midnight.</param>
/// <param name="Offset">How far the clock is ahead of UTC, in nanoseconds, where the text says so.</param>
internal readonly record struct ClockText(long Nanos, long? Offset)
{
    public static bool TryParse(ReadOnlySpan<char> text, out ClockText clock)
    {
        clock = default;
        var second = 0;
        if (!TakeDigits(ref text, 1, 2, out var hour) || !Take(ref text, ":")
            || !TakeDigits(ref text, 2, 2, out var minute)
            || (Take(ref text, ":") && !TakeDigits(ref text, 2, 2, out second)))
        {
            return false;
        }

        var fraction = 0L;
        if (Take(ref text, ".") || Take(ref text, ","))
        {
            for (var place = UnixTime.Second / 10; text is [>= '0' and <= '9', ..]; place /= 10, text = text[1..])
            {
                fraction += (text[0] - '0') * place;
            }
        }

        text = text.TrimStart();
        var afternoon = Take(ref text, "PM");
        if (afternoon || Take(ref text, "AM"))
        {
            hour = hour > 12 ? 24 : (hour % 12) + (afternoon ? 12 : 0);
        }

        if (hour > 23 || minute > 59 || second > 59 || !TryParseOffset(text.TrimStart(), out var offset))
        {
            return false;
        }

        clock = new(((((hour * 60L) + minute) * 60) + second) * UnixTime.Second + fraction, offset);
        return true;
    }

    private static bool TryParseOffset(ReadOnlySpan<char> text, out long? offset)
    {
        if (HoursAhead(text) is { } ahead)
        {
            offset = ahead * 60 * UnixTime.Minute;
            return true;
        }

        offset = Take(ref text, "Z") || Take(ref text, "UTC") || Take(ref text, "GMT") ? 0 : null;
        var sign = Take(ref text, "+") ? 1 : Take(ref text, "-") ? -1 : 0;
        if (sign == 0)
        {
            return text.IsEmpty;
        }

        var minutes = 0;
        var hasHours = TakeDigits(ref text, 1, 2, out var hours);
        if (!hasHours || ((Take(ref text, ":") || !text.IsEmpty) && !TakeDigits(ref text, 2, 2, out minutes)))
        {
            return false;
        }

        offset = sign * ((hours * 60L) + minutes) * UnixTime.Minute;
        return text.IsEmpty && hours <= 14 && minutes <= 59;
    }

    // CST, IST and the like are left out: each names several zones.
    private static int? HoursAhead(ReadOnlySpan<char> zone) => zone switch
    {
        "PST" => -8,
        "PDT" or "MST" => -7,
        "MDT" => -6,
        "EST" or "CDT" => -5,
        "EDT" => -4,
        "BST" or "CET" => 1,
        "CEST" or "EET" => 2,
        "EEST" => 3,
        "HKT" or "SGT" => 8,
        "JST" or "KST" => 9,
        "AEST" => 10,
        "AEDT" => 11,
        _ => null,
    };

    private static bool Take(ref ReadOnlySpan<char> text, string word)
    {
        var found = !text.IsEmpty && (text[0] | ' ') == (word[0] | ' ')
            && text.StartsWith(word, StringComparison.OrdinalIgnoreCase);
        text = found ? text[word.Length..] : text;
        return found;
    }

    private static bool TakeDigits(ref ReadOnlySpan<char> text, int least, int most, out int value)
    {
        var count = 0;
        for (value = 0; count < most && text is [>= '0' and <= '9', ..]; count++, text = text[1..])
        {
            value = (value * 10) + (text[0] - '0');
        }

        return count >= least;
    }
}
