using System.CommandLine;
using System.Globalization;
using RiskGrpc.Files.Input;

namespace RiskGrpc.Files.Flags;

/// <summary>The file that a command reads, and the options that say what its columns mean.</summary>
internal sealed class ReadFlags
{
    private readonly Argument<string?> _file = new("FILE")
    {
        Arity = ArgumentArity.ZeroOrOne,
        Description = "CSV or the like, Excel, Parquet or JSON, perhaps zipped; - is standard input.",
    };

    private readonly Option<string[]> _columns = new("--column") { HelpName = "NAME" };

    private readonly Option<string> _kind = FormatFlags.Text(
        "--kind", "loss|pnl|price", "What the numbers are: losses, profits or returns, or prices. [default: loss]");

    private readonly Option<string> _weight = FormatFlags.Text("--weight-column", "NAME", "The samples' weights.");

    private readonly Option<string> _state = FormatFlags.Text(
        "--state-column", "NAME", "The samples' states, for `environment` and `given_state`.");

    private readonly Option<string> _cuts = FormatFlags.Text(
        "--cuts", "A,B", "Turn the state column's numbers into the states \"below A\", \"A to B\" and \"from B\".");

    private readonly Option<string> _background = FormatFlags.Text(
        "--background-column", "NAME", "The rest of the portfolio, of the same --kind, for `contribution`.");

    private readonly Option<string[]> _where = new("--where")
    {
        HelpName = "COLUMN=VALUE",
        Description = "Read only the rows with this value; repeat for more columns, or for more values of one.",
    };

    private readonly Option<string> _feedColumn = FormatFlags.Text(
        "--feed-column", "NAME", "In a long file, make a feed of each value in this column.");

    private readonly Option<string[]> _positionColumns = new("--position-column")
    {
        HelpName = "NAME",
        Description = "In a long file, the column that names each row's position; repeat for each level of its path.",
    };

    private readonly FormatFlags _format = new();
    private readonly FileShape _shape;

    public ReadFlags(Command command, FileShape shape)
    {
        _shape = shape;
        _columns.Description = shape == FileShape.Positions
            ? "A position of a wide file, or the values of a long one. [default: every column of values]"
            : shape.HasFlag(FileShape.SeveralColumns)
                ? "A column to measure, by name or position; repeat for more. [default: every column of values]"
                : "The column to read, by name or position. [default: the only column of values]";
        command.Add(_file);
        foreach (var option in Meanings)
        {
            command.Add(option);
        }
    }

    private IEnumerable<Option> Meanings => new[]
    {
        _columns, _kind, _where, Grouping, _weight, _state, _cuts, _shape == FileShape.Positions ? null : _background,
    }.OfType<Option>();

    private Option? Grouping => _shape == FileShape.Positions ? _positionColumns
        : _shape.HasFlag(FileShape.SeveralFeeds) ? _feedColumn
        : null;

    /// <summary>Adds the rarely needed options, which belong at the end of the help.</summary>
    public void AddFormatOptions(Command command)
    {
        foreach (var option in _format.All)
        {
            command.Add(option);
        }
    }

    /// <summary>The file's path and how to read it, or null when none is named.</summary>
    public (string Path, ReadOptions Options)? Read(ParseResult arguments)
    {
        if (arguments.GetValue(_file) is not { } path)
        {
            var given = Meanings.Concat(_format.All)
                .FirstOrDefault(option => arguments.GetResult(option) is { Implicit: false });
            return given is null ? null : throw new InputException($"{given.Name} needs a FILE, or - for a pipe");
        }

        var options = _format.Read(arguments) with
        {
            Columns = arguments.GetValue(_columns) ?? [],
            Kind = FormatFlags.Choice<LossKind>(arguments, _kind),
            Where = [.. (arguments.GetValue(_where) ?? []).Select(Condition)],
            GroupColumns = arguments.GetValue(_feedColumn) is { } feed
                ? [feed]
                : arguments.GetValue(_positionColumns) ?? [],
            GroupFlag = Grouping?.Name,
            WeightColumn = arguments.GetValue(_weight),
            StateColumn = arguments.GetValue(_state),
            Cuts = arguments.GetValue(_cuts) is { } cuts ? Cuts(cuts) : [],
            BackgroundColumn = arguments.GetValue(_background),
        };

        // Positions are joined by their dates, so only prices need to be in order.
        if (_shape == FileShape.Positions && options is { GroupColumns.Count: > 0, Kind: not LossKind.Price })
        {
            options = options with { Order = options.Order ?? RowOrder.File };
        }

        return options is { Cuts.Count: > 0, StateColumn: null }
            ? throw new InputException("--cuts needs --state-column, the column whose numbers it cuts")
            : (path, options);
    }

    private static (string Column, string Value) Condition(string text) =>
        text.Split('=', 2, StringSplitOptions.TrimEntries) is [[_, ..] column, var value]
            ? (column, value)
            : throw new InputException($"--where takes COLUMN=VALUE, as in desk=rates, not \"{text}\"");

    private static double[] Cuts(string text)
    {
        var cuts = Array.ConvertAll(text.Split(','), cut =>
            double.TryParse(cut, NumberStyles.Float, CultureInfo.InvariantCulture, out var value) ? value : double.NaN);
        return Array.TrueForAll(cuts, double.IsFinite) && cuts.Zip(cuts.Skip(1)).All(pair => pair.First < pair.Second)
            ? cuts
            : throw new InputException($"--cuts takes increasing numbers, such as 15,22.5, not \"{text}\"");
    }
}
