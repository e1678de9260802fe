using System.Text;
using RiskGrpc.Files.Input;

namespace RiskGrpc.Files.Sources;

/// <summary>A line of text and its number, from 1.</summary>
internal readonly record struct Line(long Number, string Text);

/// <summary>Cuts text into lines, giving each as soon as its end has come.</summary>
internal static class TextLines
{
    public const int LongestLine = 4 << 20;

    public static IEnumerable<Line> Read(ByteSource source, ReadOptions options, Origin origin)
    {
        var unfinished = new StringBuilder();
        var (number, afterReturn) = (1L, false);
        foreach (var block in TextBlocks.Read(source, options, origin))
        {
            for (var start = 0; start < block.Length;)
            {
                var length = block.Span[start..].IndexOfAny('\r', '\n');
                if (length < 0)
                {
                    unfinished.Append(block[start..]);
                    afterReturn = false;
                    break;
                }

                var end = block.Span[start + length];
                if (!(afterReturn && length == 0 && end == '\n'))
                {
                    yield return Finish(block.Span.Slice(start, length));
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

        Line Finish(ReadOnlySpan<char> rest)
        {
            var text = unfinished.Length == 0 ? rest.ToString() : unfinished.Append(rest).ToString();
            unfinished.Clear();
            return new Line(number++, text.TrimStart('\ufeff'));
        }
    }
}
