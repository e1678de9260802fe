using System.Text.RegularExpressions;

namespace RiskGrpc.Files.Values;

/// <summary>The words by which people mark the parts of a table.</summary>
internal static partial class Vocabulary
{
    private const RegexOptions AnyCase = RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture;

    /// <summary>"Date" or "trade_time", but not "Time decay" or "Loss to date".</summary>
    [GeneratedRegex(
        @"^[<\[]?((?!.*to[ _-]?date).*(date|time|timestamp|datum|fecha|unix|epoch|yyyymm(dd)?|[ _](at|ts|dt))"
            + @"([ _]?\(?(utc|gmt|s|sec|seconds|ms|millis|us|ns|key|id)\)?)?"
            + "|day|week|month|quarter|year|period|as[ _]?of|ts|dt|data|tag|jahr|monat|zeit|jour|mois"
            + @"|日期|时间|日付|дата)[>\]]?$",
        AnyCase)]
    public static partial Regex DateName { get; }

    [GeneratedRegex(
        @"^(|#|i|n|no\.?|nr\.?|idx|index|__index_level_0__|unnamed: ?0|row|rownames|line|obs|seq|scenario|path|trial"
            + "|(.*[ _])?(id|number|no))$",
        AnyCase)]
    public static partial Regex RowNumberName { get; }

    [GeneratedRegex(@"^(adj\.? )?(loss(es)?|p[&n/]?l|profits?|returns?|prices?|close|values?|amounts?)$", AnyCase)]
    public static partial Regex ValueName { get; }

    [GeneratedRegex(@"(^|[ _])(p[&n/]?l|profits?|gains?|returns?)($|[ _])", AnyCase)]
    public static partial Regex ProfitName { get; }

    [GeneratedRegex(@"(^|[ _<])(prices?|close|nav|px_last)>?$", AnyCase)]
    public static partial Regex PriceName { get; }

    [GeneratedRegex(
        "(^|[ _<])(ticker|symbol|sym|instrument|security|stock|asset|underlying|isin|cusip|ric|permno)>?$", AnyCase)]
    public static partial Regex InstrumentName { get; }

    [GeneratedRegex("^(desk|book|account|portfolio|fund|strategy|trader|entity)([ _]?(id|no|name|code))?$", AnyCase)]
    public static partial Regex GroupName { get; }

    [GeneratedRegex(@"^(?-i:[A-Z][A-Z.]{0,5})$")]
    public static partial Regex Ticker { get; }

    /// <summary>Text that suggests a time in any spelling: "2024-W03", "FY24", "09:31", "15 Mar".</summary>
    [GeneratedRegex(
        @"^(19|20)\d\d\W?[wqhm]\d|^[wqh]\d\d?\W+\d\d|^[1-4][qh]\W?\d\d|^[fc]y\W?\d\d|\d:\d\d|^\d+/\d+$"
            + @"|^(\d+\W?)?(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}\W*(\d+)?$",
        AnyCase)]
    public static partial Regex TimeLike { get; }

    /// <summary>A number with a word after it, as in "1.5M" and "20 CR".</summary>
    [GeneratedRegex(@"^[-+(\p{Sc} ]*\d[\d.,]* ?\p{L}{1,8}\)?$")]
    public static partial Regex Amount { get; }

    [GeneratedRegex("^(?<role>weight|state|background)s?$", AnyCase)]
    public static partial Regex RoleName { get; }

    /// <summary>"(USD)", "[%]" or "in EUR".</summary>
    [GeneratedRegex(@"^([(\[].*[)\]]|(in )?(\p{Sc}|%|bps?|(?-i:[A-Z]{3}))|[-:=+ ]+)$", AnyCase)]
    public static partial Regex Unit { get; }

    /// <summary>A remark, unlike a lone word such as "pending" in the place of a number.</summary>
    [GeneratedRegex(@"^([*(©]|[^\d:]+:|\S+\s+\S+\s+\S|(end|eof)\b|[-=_]{3})", AnyCase)]
    public static partial Regex Remark { get; }

    [GeneratedRegex(
        @"^\W*((grand |sub-? ?)?total(s|e)?|totaal|sum|summe|somme|suma|gesamt(summe)?|average|итого|合计|合計|总计)"
            + @"\W*(\(.*\))?$",
        AnyCase)]
    public static partial Regex Total { get; }

    /// <summary>As in "Total 2024", "January total" and "Std dev": a total, unless the row has a date.</summary>
    [GeneratedRegex(
        @"^(grand |sub-? ?)?totals? (for|of|\d)|\s(sub)?total\W*$"
            + @"|^(mean|median|avg|std?\.? ?dev|std|standard deviation|variance|min(imum)?|max(imum)?|count)\W*$",
        AnyCase)]
    public static partial Regex Summary { get; }
}
