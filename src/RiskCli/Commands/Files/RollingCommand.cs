using System.CommandLine;
using RiskGrpc.Cli.Output;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Queries;
using RiskGrpc.Server.Services;
using RiskGrpc.V1;

namespace RiskGrpc.Cli.Commands;

/// <summary>`riskgrpc rolling`: the measures of a sliding window, as CSV.</summary>
internal sealed class RollingCommand : ToolCommand
{
    private readonly Option<uint> _window = new("--window")
    {
        HelpName = "N",
        Description = "The samples behind each row, such as 250.",
        Required = true,
    };

    private readonly Option<string[]> _measures = new("--measure", "-m")
    {
        HelpName = "MEASURE",
        Description = "A measure, which makes a column; repeat for more. `riskgrpc measures` lists them.",
        Required = true,
    };

    private readonly Option<uint?> _step = new("--step")
    {
        HelpName = "N",
        Description = "The samples from one row to the next. [default: 1]",
    };

    private readonly SubjectOptions _subject;

    public RollingCommand()
        : base("rolling", "Print the measures of a window that slides over a file or a feed, as CSV.") =>
        _subject = new SubjectOptions(this, _window, _measures, _step);

    public override async Task RunAsync(ParseResult arguments, Terminal terminal, CancellationToken cancellation)
    {
        var request = new RollingRequest
        {
            Window = arguments.GetValue(_window),
            Measures = { arguments.GetRequiredValue(_measures) },
            Step = arguments.GetValue(_step) is 0
                ? throw new UsageException("--step takes a number of samples from 1")
                : arguments.GetValue(_step) ?? 1,
        };
        using var input = _subject.File(arguments, terminal);
        if (input is null)
        {
            request.Feed = _subject.Feed(arguments);
            using var client = _subject.Connect(arguments, terminal);
            await WriteAsync(request, client.RollingAsync(request, cancellation), terminal);
            return;
        }

        // A mistake in the request is reported before the file is read.
        _ = new PreparedRolling(request, LocalEngine.Limits);
        input.CheckMeasures(request.Measures);
        await input.OpenOneColumnAsync(cancellation);
        var column = (await input.LoadAsync(window: null, keepLines: false, cancellation))[0];
        request.Feed = column.Name;
        await using var engine = await LocalEngine.OpenAsync(column, cancellation);
        await WriteAsync(request, engine.Rolling.Run(Caller.Unrestricted, request, cancellation), terminal);
    }

    private static async Task WriteAsync(
        RollingRequest request, IAsyncEnumerable<RollingResponse> parts, Terminal terminal)
    {
        var notes = new (long Rows, string? First)[request.Measures.Count];

        // The header waits for the first rows, so that a refusal leaves nothing that looks like a result.
        var header = RollingCsv.Header(request.Measures.Select(SafeText.Of));
        await foreach (var part in parts)
        {
            terminal.Out.Write(header + RollingCsv.Lines(part));
            header = "";
            foreach (var row in part.Rows)
            {
                for (var k = 0; k < notes.Length; k++)
                {
                    if (row.Values[k].Note is [_, ..] note)
                    {
                        notes[k] = (notes[k].Rows + 1, notes[k].First ?? $"first at index {row.Index}: {note}");
                    }
                }
            }
        }

        foreach (var (measure, (rows, first)) in request.Measures.Zip(notes).Where(pair => pair.Second.Rows > 0))
        {
            terminal.Warn($"{measure} has a note on {Formats.Count(rows)} of the rows, {first}");
        }
    }
}
