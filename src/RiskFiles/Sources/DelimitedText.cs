using System.Text;
using RiskGrpc.Files.Input;
using RiskGrpc.Files.Values;

namespace RiskGrpc.Files.Sources;

/// <summary>Splits lines into cells, with the quoting of RFC 4180 and spaces allowed around the quotes.</summary>
/// <remarks>
/// CSV libraries fill a buffer before they give a row and count records, not lines. Following a pipe needs each row
/// as it comes, and an error needs the line that an editor shows.
/// </remarks>
internal sealed class DelimitedText
{
    private readonly IEnumerator<Line>? _lines;
    private readonly char _delimiter;
    private readonly List<Field> _fields = [];
    private readonly StringBuilder _quoted = new();
    private string _text = "";
    private int _at;

    private DelimitedText(IEnumerator<Line>? lines, char delimiter) => (_lines, _delimiter) = (lines, delimiter);

    /// <summary>Without an origin the lines are only a beginning, and the rows stop at a quote left open.</summary>
    public static IEnumerable<Row> Parse(IEnumerable<Line> lines, char delimiter, Origin? origin)
    {
        using var cursor = lines.GetEnumerator();

        // Where bad rows are skipped, a quote left open must not swallow the lines after it.
        var splitter = new DelimitedText(origin is { SkipsBadRows: true } ? null : cursor, delimiter);
        while (cursor.MoveNext())
        {
            var (first, text) = cursor.Current;
            if (text is "#" or ['#', ' ' or '#', ..])
            {
                var words = text.TrimStart('#').Split(delimiter);
                yield return new Row(first, Array.ConvertAll(words, Field.OfText), isComment: true);
            }
            else if (splitter.Split(text) is { } fields)
            {
                if (cursor.Current.Number > first)
                {
                    origin?.Note("quoted", $"{origin.At(first, cursor.Current.Number)} are one row, joined by quotes");
                }

                yield return new Row(first, fields);
            }
            else if (origin is null)
            {
                yield break;
            }
            else
            {
                origin.Reject(
                    origin.Fault(first, $"a quote opens here and is not closed; mend it, or --skip-lines {first}"));
            }
        }
    }

    private Field[]? Split(string text)
    {
        if (_delimiter != ' ' && !text.Contains('"'))
        {
            return SplitUnquoted(text);
        }

        _fields.Clear();
        (_text, _at) = (_delimiter == ' ' ? text.Trim() : text, 0);
        do
        {
            var opening = SkipSpaces(_at);
            _at = _delimiter == ' ' ? opening : _at;
            if (opening == _text.Length || _text[opening] != '"')
            {
                ReadPlain();
            }
            else if (!ReadQuoted(opening + 1))
            {
                return null;
            }
        }
        while (_at++ < _text.Length);

        return [.. _fields];
    }

    private Field[] SplitUnquoted(string text)
    {
        var (fields, start) = (new Field[text.AsSpan().Count(_delimiter) + 1], 0);
        for (var i = 0; i < fields.Length; i++)
        {
            var length = i == fields.Length - 1 ? text.Length - start : text.AsSpan(start).IndexOf(_delimiter);
            fields[i] = Field.OfText(text, start, length);
            start += length + 1;
        }

        return fields;
    }

    private void ReadPlain()
    {
        var end = _text.IndexOf(_delimiter, _at) is >= 0 and var found ? found : _text.Length;
        _fields.Add(Field.OfText(_text, _at, end - _at));
        _at = end;
    }

    private bool ReadQuoted(int from)
    {
        var spansLines = false;
        _quoted.Clear();
        while (true)
        {
            var quote = _text.IndexOf('"', from);
            _quoted.Append(_text, from, (quote < 0 ? _text.Length : quote) - from);
            if (quote < 0)
            {
                if (_quoted.Length > TextLines.LongestLine || _lines?.MoveNext() != true)
                {
                    return false;
                }

                _quoted.Append('\n');
                (_text, from, spansLines) = (_lines.Current.Text, 0, true);
            }
            else if (quote + 1 < _text.Length && _text[quote + 1] == '"')
            {
                _quoted.Append('"');
                from = quote + 2;
            }
            else
            {
                return Close(quote + 1, spansLines);
            }
        }
    }

    private bool Close(int after, bool spansLines)
    {
        var end = _delimiter == ' ' ? after : SkipSpaces(after);
        if (end == _text.Length || _text[end] == _delimiter)
        {
            _fields.Add(Field.OfQuoted(_quoted.ToString()));
            _at = end;
            return true;
        }

        // Text goes on after the quote, so these were quotation marks, as in: "Alpha" desk.
        if (!spansLines)
        {
            ReadPlain();
        }

        return !spansLines;
    }

    private int SkipSpaces(int at)
    {
        while (at < _text.Length && _text[at] == ' ')
        {
            at++;
        }

        return at;
    }
}
