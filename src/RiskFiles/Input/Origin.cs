using System.Globalization;

namespace RiskGrpc.Files.Input;

/// <summary>Names places in an input, and gathers what the user should know about how it was read.</summary>
internal sealed class Origin(string name, Action<string>? onBadRow = null)
{
    private const int LongestQuote = 60;

    private readonly HashSet<string> _topics = [];
    private readonly List<string> _notes = [];
    private long _badRows;

    public string Name => name;

    /// <summary>What the user's editor calls a row of this input.</summary>
    public string Unit { get; set; } = "line";

    /// <summary>Whether bad rows are left out, instead of ending the reading.</summary>
    public bool SkipsBadRows => onBadRow is not null;

    /// <summary>Whether the format is decided. The passes before that meet the same bad rows, and keep quiet.</summary>
    public bool IsReading { get; set; }

    public long BadRows => Interlocked.Read(ref _badRows);

    public static string Quote(object cell)
    {
        var text = string.Concat((cell.ToString() ?? "").Take(LongestQuote + 1)
            .Select(letter => char.IsControl(letter) ? $"\\u{(int)letter:x4}" : $"{letter}"));
        return text.Length > LongestQuote ? $"\"{text[..LongestQuote]}...\"" : $"\"{text}\"";
    }

    /// <summary>A flag's value as it would be typed in a shell.</summary>
    public static string Typed(string value) =>
        value.All(letter => char.IsLetterOrDigit(letter) || "_-./=:".Contains(letter)) ? value : Quote(value);

    /// <summary>As in "1 row" and "1,200 rows".</summary>
    public static string Count(long count, string noun) =>
        string.Create(CultureInfo.InvariantCulture, $"{count:N0} {noun}{(count == 1 ? "" : "s")}");

    public string At(long line) => string.Create(CultureInfo.InvariantCulture, $"{Unit} {line}");

    public string At(long one, long other) => one == other
        ? At(one)
        : string.Create(CultureInfo.InvariantCulture, $"{Unit}s {Math.Min(one, other)}-{Math.Max(one, other)}");

    public InputException Fault(string message, Exception? cause = null) => new($"{name}: {message}", cause);

    public InputException Fault(long line, string message) => new($"{name}, {At(line)}: {message}");

    public InputException Fault(long line, string column, string message) =>
        new($"{name}, {At(line)}, column {Quote(column)}: {message}");

    /// <summary>Throws a row's fault, unless bad rows are to be left out.</summary>
    public void Reject(InputException fault)
    {
        if (onBadRow is null)
        {
            throw fault;
        }

        if (IsReading)
        {
            Interlocked.Increment(ref _badRows);
            onBadRow(fault.Message);
        }
    }

    public bool HasNoted(string topic)
    {
        lock (_notes)
        {
            return _topics.Contains(topic);
        }
    }

    /// <summary>Keeps the first remark on each topic, however often the input is read.</summary>
    public void Note(string topic, string remark)
    {
        lock (_notes)
        {
            if (_topics.Add(topic))
            {
                _notes.Add($"{name}: {remark}");
            }
        }
    }

    /// <summary>The remarks made since the last call.</summary>
    public string[] TakeNotes()
    {
        lock (_notes)
        {
            string[] notes = [.. _notes];
            _notes.Clear();
            return notes;
        }
    }
}
