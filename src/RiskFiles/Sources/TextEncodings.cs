using System.Text;
using RiskGrpc.Files.Input;

namespace RiskGrpc.Files.Sources;

/// <summary>Decides how bytes become text.</summary>
internal static class TextEncodings
{
    private static readonly Encoding Western = CodePagesEncodingProvider.Instance.GetEncoding(1252)!;

    private static readonly string[] Common = ["gbk", "shift_jis", "big5", "euc-kr", "windows-1251", "windows-1250"];

    /// <summary>The encoding with this name or code page, or null.</summary>
    public static Encoding? Named(string name)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        var digits = name.StartsWith("cp", StringComparison.OrdinalIgnoreCase) ? name[2..] : name;
        try
        {
            return int.TryParse(digits, out var page) && page > 0
                ? Encoding.GetEncoding(page)
                : Encoding.GetEncoding(name.Equals("utf8", StringComparison.OrdinalIgnoreCase) ? "utf-8" : name);
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            return null;
        }
    }

    /// <summary>A byte-order mark decides, then the user; the rest is UTF-8, or failing that Windows-1252.</summary>
    public static Decoder DecoderFor(ReadOnlySpan<byte> head, Encoding? stated, Origin origin)
    {
        var known = head switch
        {
            [0xff, 0xfe, 0, 0, ..] => Encoding.UTF32,
            [0, 0, 0xfe, 0xff, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: true),
            [0xff, 0xfe, ..] => Encoding.Unicode,
            [0xfe, 0xff, ..] => Encoding.BigEndianUnicode,
            [0xef, 0xbb, 0xbf, ..] => null,
            _ when stated is not null => stated,
            [not 0, 0, not 0, 0, ..] => Encoding.Unicode,
            [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode,
            _ when IsBinary(head) => throw origin.Fault("this is not text, JSON, an Excel workbook or Parquet"),
            _ => null,
        };
        var encoding = (Encoding)(known ?? Encoding.UTF8).Clone();
        encoding.DecoderFallback = known is null ? new WesternFallback(origin) : DecoderFallback.ExceptionFallback;
        return encoding.GetDecoder();
    }

    /// <summary>The first bytes as text, well enough to recognise a format.</summary>
    public static string Glimpse(ReadOnlySpan<byte> head) => Encoding.Latin1.GetString(head)
        .Replace("\0", "", StringComparison.Ordinal).TrimStart('\xef', '\xbb', '\xbf', '\xff', '\xfe');

    /// <summary>A common encoding in which the wanted text would have come out as one of those seen, or null.</summary>
    public static string? Explaining(string wanted, IEnumerable<string> seen) => Common.FirstOrDefault(name =>
    {
        var bytes = Named(name)!.GetBytes(wanted);
        var letters = new char[4 * bytes.Length];
        var count = DecoderFor([], null, new Origin("")).GetChars(bytes, letters, flush: true);
        return seen.Contains(new string(letters, 0, count));
    });

    private static bool IsBinary(ReadOnlySpan<byte> head) =>
        head.StartsWith("%PDF-"u8) || head.ContainsAnyInRange((byte)1, (byte)7);

    private sealed class WesternFallback(Origin origin) : DecoderFallback
    {
        public override int MaxCharCount => 4;

        public override DecoderFallbackBuffer CreateFallbackBuffer() => new Buffer(origin);

        private sealed class Buffer(Origin origin) : DecoderFallbackBuffer
        {
            private string _text = "";
            private int _next;

            public override int Remaining => _text.Length - _next;

            public override bool Fallback(byte[] bytesUnknown, int index)
            {
                origin.Note("encoding", "not UTF-8, so read as Windows-1252; --encoding names another encoding");
                (_text, _next) = (Western.GetString(bytesUnknown), 0);
                return true;
            }

            public override char GetNextChar() => _next < _text.Length ? _text[_next++] : '\0';

            public override bool MovePrevious() => _next > 0 && --_next >= 0;
        }
    }
}
