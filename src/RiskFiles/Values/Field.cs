using System.Buffers;
using System.Globalization;
using System.Runtime.CompilerServices;

namespace RiskGrpc.Files.Values;

/// <summary>One cell: text, or a number or time from a format that has types.</summary>
internal readonly struct Field
{
    // Beside white space: what fixed-width exports, DOS, joined files and web pages leave around a value.
    private static readonly SearchValues<char> Invisible = SearchValues.Create("\0\u001a\ufeff\u200b\u200e\u200f");

    private readonly string? _line;
    private readonly int _start;
    private readonly int _length;
    private readonly long _bits;

    private Field(FieldKind kind, long bits) => (Kind, _bits) = (kind, bits);

    private Field(string? line, int start, int length) => (_line, _start, _length) = (line, start, length);

    public FieldKind Kind { get; }

    public double Number => BitConverter.Int64BitsToDouble(_bits);

    public long UnixNanos => _bits;

    /// <summary>The text as it stands in the file.</summary>
    public ReadOnlySpan<char> Verbatim => _line.AsSpan(_start, _length);

    /// <summary>The text without the padding around it.</summary>
    public ReadOnlySpan<char> Text
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Verbatim is [> ' ' and <= '~', ..] and [.., > ' ' and <= '~'] and var text ? text : Trim(Verbatim);
    }

    public bool IsQuoted { get; private init; }

    public bool IsBlank => Kind == FieldKind.Text && Text.IsEmpty;

    public static Field OfText(string line, int start, int length) => new(line, start, length);

    public static Field OfQuoted(string text) => OfText(text) with { IsQuoted = true };

    public static Field OfText(string? text) => new(text, 0, text?.Length ?? 0);

    /// <summary>A NaN is a missing value, and an infinity is text, as they are in a text file.</summary>
    public static Field OfNumber(double number) => double.IsFinite(number)
        ? new(FieldKind.Number, BitConverter.DoubleToInt64Bits(number))
        : OfText(number.ToString(CultureInfo.InvariantCulture));

    public static Field OfTime(Int128 nanos, bool isUtc) => UnixTime.Narrow(nanos) is { } narrow
        ? new(isUtc ? FieldKind.Instant : FieldKind.LocalTime, narrow)
        : OfText("a time outside the years 1678 to 2262");

    public static Field OfTime(DateTime time, bool isUtc) => UnixTime.Of(time) is { } nanos
        ? OfTime(nanos, isUtc)
        : OfText(time.ToString("s", CultureInfo.InvariantCulture));

    /// <summary>Whether both cells hold the same, apart from padding.</summary>
    public bool SameAs(Field other) =>
        Kind == other.Kind && (Kind == FieldKind.Text ? Text.SequenceEqual(other.Text) : _bits == other._bits);

    public override string ToString() => Kind switch
    {
        FieldKind.Text => Text.ToString(),
        FieldKind.Number => Number.ToString(CultureInfo.InvariantCulture),
        _ => UnixTime.Format(UnixNanos).Replace("T00:00:00Z", "", StringComparison.Ordinal),
    };

    private static ReadOnlySpan<char> Trim(ReadOnlySpan<char> text)
    {
        while (!text.IsEmpty && IsPadding(text[0]))
        {
            text = text[1..];
        }

        while (!text.IsEmpty && IsPadding(text[^1]))
        {
            text = text[..^1];
        }

        return text;
    }

    private static bool IsPadding(char letter) =>
        letter is <= ' ' or > '~' && (char.IsWhiteSpace(letter) || Invisible.Contains(letter));
}

/// <summary>What a <see cref="Field"/> holds.</summary>
internal enum FieldKind : byte
{
    Text,
    Number,

    /// <summary>A time in UTC.</summary>
    Instant,

    /// <summary>A time on a wall clock, in no stated zone.</summary>
    LocalTime,
}
