using System.Globalization;

namespace RiskGrpc.Files.Values;

/// <summary>A cell's value under each decimal mark, or NaN where it is no number under that mark.</summary>
/// <param name="WithPoint">The value if the mark is a point.</param>
/// <param name="WithComma">The value if the mark is a comma.</param>
/// <param name="Unit">"%", a currency, or nothing.</param>
internal readonly record struct NumberText(double WithPoint, double WithComma, string Unit = "")
{
    public const string Percent = "%";

    private const int LongestNumber = 400;
    private static readonly NumberText None = new(double.NaN, double.NaN);

    public bool IsNumber => !double.IsNaN(WithPoint) || !double.IsNaN(WithComma);

    /// <summary>The mark without which this is no number.</summary>
    public char? ProvenMark => double.IsNaN(WithPoint) == double.IsNaN(WithComma) ? null
        : double.IsNaN(WithComma) ? '.' : ',';

    /// <summary>Whether it is a different number under each mark, as 1,234 is.</summary>
    public bool IsAmbiguous => !double.IsNaN(WithPoint) && !double.IsNaN(WithComma) && WithPoint != WithComma;

    public bool IsWhole => WithPoint == WithComma && double.IsInteger(WithPoint);

    public static NumberText Of(Field cell) => cell.Kind switch
    {
        FieldKind.Number => new(cell.Number, cell.Number),
        FieldKind.Text => Parse(cell.Text),
        _ => None,
    };

    public static NumberText Parse(ReadOnlySpan<char> text) =>
        text.Length <= LongestNumber && PlainText.TryReadNumber(text, out var number) ? number : ParseAny(text);

    /// <summary>As <see cref="Parse"/>, without its shortcut.</summary>
    public static NumberText ParseAny(ReadOnlySpan<char> text)
    {
        if (text.IsEmpty || text.Length > LongestNumber)
        {
            return None;
        }

        Span<char> plain = stackalloc char[text.Length];
        for (var i = 0; i < text.Length; i++)
        {
            plain[i] = text[i] <= '~' ? text[i] : Plain(text[i]);
        }

        ReadOnlySpan<char> body = plain;
        if (!NumberDecoration.TryStrip(ref body, out var isNegative, out var unit))
        {
            return None;
        }

        // The accounting format shows zero as a currency sign and a dash.
        if (body.IsEmpty)
        {
            return isNegative && unit is not ("" or Percent) ? new(0, 0, unit) : None;
        }

        var exponent = 0;
        if (body.IndexOfAny('e', 'E') is >= 0 and var e)
        {
            var power = body[(e + 1)..];
            if (!int.TryParse(power, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out exponent))
            {
                return None;
            }

            body = body[..e];
        }

        // Moving the exponent keeps 1.1% exactly 0.011, which dividing by 100 does not.
        var scale = unit == Percent ? exponent - 2L : exponent;
        var withPoint = Value(body, '.', scale);
        var withComma = body.ContainsAny('.', ',') ? Value(body, ',', scale) : withPoint;
        return isNegative ? new(0 - withPoint, 0 - withComma, unit) : new(withPoint, withComma, unit);
    }

    public double With(char mark) => mark == '.' ? WithPoint : WithComma;

    /// <summary>The ASCII character that a typographic or full-width one stands for.</summary>
    public static char Plain(char letter) => letter switch
    {
        '\u2212' or (>= '\u2010' and <= '\u2014') => '-',
        '\u2019' => '\'',
        >= '\uff01' and <= '\uff5e' => (char)(letter - 0xfee0),
        _ => char.IsWhiteSpace(letter) ? ' ' : letter,
    };

    private static double Value(ReadOnlySpan<char> body, char mark, long exponent)
    {
        var at = body.IndexOf(mark);
        var whole = at < 0 ? body : body[..at];
        var fraction = at < 0 ? [] : body[(at + 1)..];
        if (whole.Length + fraction.Length == 0 || fraction.ContainsAnyExceptInRange('0', '9') || !IsGrouped(whole))
        {
            return double.NaN;
        }

        Span<char> digits = stackalloc char[body.Length + 24];
        var length = 0;
        foreach (var letter in body)
        {
            if (char.IsAsciiDigit(letter) || letter == mark)
            {
                digits[length++] = letter == mark ? '.' : letter;
            }
        }

        if (exponent != 0)
        {
            digits[length++] = 'e';
            exponent.TryFormat(digits[length..], out var written, provider: CultureInfo.InvariantCulture);
            length += written;
        }

        return double.Parse(digits[..length], NumberStyles.Float, CultureInfo.InvariantCulture);
    }

    // Plain digits, groups of three, or the Indian 12,34,567.
    private static bool IsGrouped(ReadOnlySpan<char> whole)
    {
        var first = whole.IndexOfAnyExceptInRange('0', '9');
        if (first < 0)
        {
            return true;
        }

        var separator = whole[first];
        if (first is 0 or > 3 || whole[0] == '0' || separator is not (',' or '.' or ' ' or '\''))
        {
            return false;
        }

        var rest = whole[first..];
        var size = separator == ',' && first < 3 && rest.Length > 4 && rest[3] == ',' ? 2 : 3;
        while (!rest.IsEmpty)
        {
            var group = rest.Length <= 4 ? 3 : size;
            if (rest.Length <= group || rest[0] != separator || rest.Slice(1, group).ContainsAnyExceptInRange('0', '9'))
            {
                return false;
            }

            rest = rest[(group + 1)..];
        }

        return true;
    }
}
