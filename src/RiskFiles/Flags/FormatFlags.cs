using System.CommandLine;
using System.Globalization;
using RiskGrpc.Files.Input;
using RiskGrpc.Files.Sources;
using RiskGrpc.Files.Values;

namespace RiskGrpc.Files.Flags;

/// <summary>The options that settle how a file is written, for when the file itself does not.</summary>
internal sealed class FormatFlags
{
    private readonly Option<string> _sheet = Text("--sheet", "NAME", "The sheet of an Excel workbook.");

    private readonly Option<string> _encoding = Text(
        "--encoding", "NAME", "The text's encoding, such as windows-1251 or shift_jis.");

    private readonly Option<string> _delimiter = Text(
        "--delimiter", "comma|semicolon|tab|pipe|space|none", "What separates the cells; also any one character.");

    private readonly Option<string> _decimal = Text("--decimal", "point|comma", "The decimal mark.");

    private readonly Option<uint?> _headerLine = new("--header-line")
    {
        HelpName = "N",
        Description = "The line that names the columns, or 0 if none does.",
    };

    private readonly Option<string[]> _skipLines = new("--skip-lines")
    {
        HelpName = "LINES",
        Description = "Lines to leave out, such as 4, 7-9 or 250- (to the end).",
    };

    private readonly Option<string> _totals = Text("--totals", "skip|keep", "What to do with a row labelled Total.");

    private readonly Option<string[]> _missing = new("--missing")
    {
        HelpName = "TEXT",
        Description = "A further cell to skip, as NA is skipped; repeat for more.",
    };

    private readonly Option<string> _dateColumn = Text("--date-column", "NAME|none", "The column that dates the rows.");

    private readonly Option<string> _dateOrder = Text("--date-order", "dmy|mdy|ymd", "How to read 01/02/03.");

    private readonly Option<string> _timeZone = Text(
        "--time-zone", "ZONE", "The zone of times that name none, such as Europe/London. [default: UTC]");

    private readonly Option<string> _order = Text(
        "--order", "file|date", "Take the rows as they stand, or sort them by date.");

    public IEnumerable<Option> All =>
    [
        _sheet, _encoding, _delimiter, _decimal, _headerLine, _skipLines, _totals, _missing, _dateColumn, _dateOrder,
        _timeZone, _order,
    ];

    public static Option<string> Text(string name, string value, string description) =>
        new(name) { HelpName = value, Description = description };

    /// <summary>The member of an enum that an option names, in any letter case.</summary>
    public static T? Choice<T>(ParseResult arguments, Option<string> option)
        where T : struct, Enum => arguments.GetValue(option) is not { } text ? null
        : Enum.GetNames<T>().Contains(text, StringComparer.OrdinalIgnoreCase) ? Enum.Parse<T>(text, ignoreCase: true)
        : throw Refuse(option, text);

    public ReadOptions Read(ParseResult arguments) => new()
    {
        Sheet = arguments.GetValue(_sheet),
        Encoding = arguments.GetValue(_encoding) is not { } encoding ? null : TextEncodings.Named(encoding)
            ?? throw new InputException($"--encoding takes a name such as windows-1250, not \"{encoding}\""),
        Delimiter = arguments.GetValue(_delimiter) switch
        {
            null => null,
            "comma" => ',',
            "semicolon" => ';',
            "tab" or @"\t" => '\t',
            "pipe" => '|',
            "space" => ' ',
            "none" => ReadOptions.NoDelimiter,
            [not '"' and var letter] => letter,
            var other => throw Refuse(_delimiter, other),
        },
        DecimalMark = arguments.GetValue(_decimal) switch
        {
            null => null,
            "point" or "dot" or "." => '.',
            "comma" or "," => ',',
            var other => throw Refuse(_decimal, other),
        },
        HeaderLine = arguments.GetValue(_headerLine),
        SkippedLines = [.. (arguments.GetValue(_skipLines) ?? []).SelectMany(list => list.Split(',')).Select(Lines)],
        Totals = Choice<TotalRows>(arguments, _totals),
        Missing = [.. (arguments.GetValue(_missing) ?? []).Select(text => text.Trim())],
        DateColumn = arguments.GetValue(_dateColumn),
        DateOrder = Choice<DateOrder>(arguments, _dateOrder),
        TimeZone = arguments.GetValue(_timeZone) is { } name ? Zone(name) : null,
        Order = Choice<RowOrder>(arguments, _order),
    };

    private static InputException Refuse(Option option, string text) =>
        new($"{option.Name} takes {option.HelpName!.Replace("|", " or ", StringComparison.Ordinal)}, not \"{text}\"");

    private static TimeZoneInfo Zone(string name) =>
        TimeZoneInfo.TryFindSystemTimeZoneById(name, out var zone) ? zone
        : TimeZoneInfo.TryFindSystemTimeZoneById("Europe/London", out _)
            ? throw new InputException($"--time-zone takes a name such as Europe/London, not \"{name}\"")
        : throw new InputException(
            $"this machine has no time zone data, so \"{name}\" cannot be looked up; install its package, tzdata");

    private static (long First, long Last) Lines(string range)
    {
        var ends = range.Split('-', 2, StringSplitOptions.TrimEntries);
        var last = long.MaxValue;
        return long.TryParse(ends[0], CultureInfo.InvariantCulture, out var first)
            && (ends is [_, ""] || long.TryParse(ends[^1], CultureInfo.InvariantCulture, out last))
            && first >= 1 && last >= first
            ? (first, last)
            : throw new InputException($"--skip-lines takes lines such as 4, 7-9 or 250-, not \"{range}\"");
    }
}
