using System.Globalization;

namespace RiskGrpc.Files.Values;

/// <summary>What people write around a number's digits: a sign, brackets, a currency or a percent sign.</summary>
internal static class NumberDecoration
{
    // A list, since any other word beside a number may change its meaning: "5 mln", "5 CR".
    private static readonly HashSet<string>.AlternateLookup<ReadOnlySpan<char>> Currencies = new HashSet<string>(
        ("USD EUR GBP JPY CHF CAD AUD NZD CNY CNH RMB HKD SGD TWD KRW INR SEK NOK DKK PLN CZK HUF RON TRY RUB ILS AED "
            + "SAR ZAR BRL MXN US$ A$ AU$ C$ CA$ HK$ NZ$ S$ NT$ R$ kr kr. Kr Fr. Rs Rs. zł Kč Ft 円 元").Split(' '))
        .GetAlternateLookup<ReadOnlySpan<char>>();

    /// <summary>Leaves the digits and their separators. False when the decoration makes no sense, as in (-5).</summary>
    public static bool TryStrip(ref ReadOnlySpan<char> text, out bool isNegative, out string unit)
    {
        var (signs, open, closed) = (0, 0, 0);
        (isNegative, unit) = (false, "");
        while (!text.IsEmpty && !char.IsAsciiDigit(text[0]) && text[0] is not ('.' or ','))
        {
            var length = text[0] is ' ' or '+' or '-' or '(' ? 1 : TakeUnit(text, atStart: true, ref unit);
            if (length == 0)
            {
                return false;
            }

            signs += text[0] is '+' or '-' or '(' ? 1 : 0;
            open += text[0] == '(' ? 1 : 0;
            isNegative |= text[0] is '-' or '(';
            text = text[length..];
        }

        while (text.Length > 1 && !char.IsAsciiDigit(text[^1]) && !(text[^1] == '.' && char.IsAsciiDigit(text[^2])))
        {
            var length = text[^1] is ' ' or '+' or '-' or ')' ? 1 : TakeUnit(text, atStart: false, ref unit);
            if (length == 0)
            {
                return false;
            }

            signs += text[^1] is '+' or '-' ? 1 : 0;
            closed += text[^1] == ')' ? 1 : 0;
            isNegative |= text[^1] == '-';
            text = text[..^length];
        }

        return signs <= 1 && open == closed;
    }

    private static int TakeUnit(ReadOnlySpan<char> text, bool atStart, ref string unit)
    {
        for (var length = Math.Min(3, text.Length); length > 0 && unit.Length == 0; length--)
        {
            var word = atStart ? text[..length] : text[^length..];
            if (Currencies.Contains(word) || (word is [var sign] && IsSign(sign)))
            {
                unit = word.ToString();
                return length;
            }
        }

        return 0;
    }

    private static bool IsSign(char letter) =>
        letter == '%' || (letter != '¢' && char.GetUnicodeCategory(letter) == UnicodeCategory.CurrencySymbol);
}
