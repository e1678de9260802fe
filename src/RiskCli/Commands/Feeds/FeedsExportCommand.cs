using System.CommandLine;
using System.Text;
using RiskGrpc.Cli.Output;
using RiskGrpc.Files.Input;
using RiskGrpc.V1;

namespace RiskGrpc.Cli.Commands;

/// <summary>`riskgrpc feeds export`: a feed's window as CSV.</summary>
internal sealed class FeedsExportCommand : ToolCommand
{
    private readonly Argument<string> _feed = new("FEED") { Description = "The feed's name." };
    private readonly ServerOptions _server;

    public FeedsExportCommand()
        : base("export", "Print a feed's samples as CSV, which `push` and `eval` read back whole.")
    {
        Add(_feed);
        _server = new ServerOptions(this);
    }

    public override async Task RunAsync(ParseResult arguments, Terminal terminal, CancellationToken cancellation)
    {
        using var client = _server.Connect(arguments, terminal, reconnectTimeout: TimeSpan.Zero);
        var count = 0L;
        using var progress = terminal.Screen is null
            ? new ProgressLine(terminal, () => $"exported {Formats.Count(count)}")
            : null;

        // The header waits for the server's answer, so that a refusal leaves nothing that looks like an empty feed.
        var header = ExportFormat.Header;
        await foreach (var part in client.ExportFeedAsync(arguments.GetRequiredValue(_feed), cancellation))
        {
            Write(header + Lines(part.Batch), terminal);
            (header, count) = ("", count + part.Batch.Losses.Count);
        }

        Write(header, terminal);
    }

    private static string Lines(Batch batch)
    {
        var text = new StringBuilder();
        for (var i = 0; i < batch.Losses.Count; i++)
        {
            ExportFormat.Append(
                text,
                batch.TimesUnixNanos.Count > 0 ? batch.TimesUnixNanos[i] : null,
                batch.Losses[i],
                batch.Weights.Count > 0 ? batch.Weights[i] : null,
                batch.States.Count > 0 ? batch.States[i] : "",
                batch.Background.Count > 0 ? batch.Background[i] : null);
        }

        return text.ToString();
    }

    private static void Write(string lines, Terminal terminal) =>
        terminal.Out.Write(terminal.Screen is null ? lines : string.Join('\n', lines.Split('\n').Select(SafeText.Of)));
}
