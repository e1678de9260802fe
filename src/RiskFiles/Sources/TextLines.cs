using System.Text;
using RiskGrpc.Files.Input;

namespace RiskGrpc.Files.Sources;

/// <summary>A line of text and its number, from 1.</summary>
internal readonly record struct Line(long Number, string Text);

/// <summary>Decodes bytes into lines, giving each as soon as its end has come.</summary>
internal static class TextLines
{
    public const int LongestLine = 4 << 20;

    public static IEnumerable<Line> Read(ByteSource source, ReadOptions options, Origin origin)
    {
        var stream = source.Start();
        var decoder = TextEncodings.DecoderFor(stream.Head, options.Encoding, origin);
        var bytes = new byte[1 << 15];
        var letters = new char[bytes.Length + 16];
        var unfinished = new StringBuilder();
        var (number, afterReturn, ended) = (1L, false, false);
        while (!ended)
        {
            var count = Decode(out ended);
            for (var start = 0; start < count;)
            {
                var length = letters.AsSpan(start, count - start).IndexOfAny('\r', '\n');
                if (length < 0)
                {
                    unfinished.Append(letters, start, count - start);
                    afterReturn = false;
                    break;
                }

                var end = letters[start + length];
                if (!(afterReturn && length == 0 && end == '\n'))
                {
                    yield return Finish(letters.AsSpan(start, length));
                }

                afterReturn = end == '\r';
                start += length + 1;
            }

            if (unfinished.Length > LongestLine)
            {
                throw origin.Fault(number, $"the line is longer than {LongestLine:N0} characters; is this a table?");
            }
        }

        if (unfinished.Length > 0)
        {
            // What is pushed stays, and the writer may have been stopped in the middle of a number.
            if (options.Follow && number > 1)
            {
                origin.Note("end", $"{origin.At(number)} has no line end; check that it was not cut short");
            }

            yield return Finish([]);
        }

        int Decode(out bool atEnd)
        {
            try
            {
                var read = stream.Read(bytes);
                atEnd = read == 0;
                return decoder.GetChars(bytes, 0, read, letters, 0, flush: atEnd);
            }
            catch (InvalidDataException error)
            {
                throw ByteSource.Damaged(origin, error);
            }
            catch (DecoderFallbackException error)
            {
                throw origin.Fault("the text is damaged, or is not in the encoding that it was said to have", error);
            }
        }

        Line Finish(ReadOnlySpan<char> rest)
        {
            var text = unfinished.Length == 0 ? rest.ToString() : unfinished.Append(rest).ToString();
            unfinished.Clear();
            return new Line(number++, text.TrimStart('\ufeff'));
        }
    }
}
