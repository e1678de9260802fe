using System.CommandLine;
using RiskGrpc.Cli.Output;
using RiskGrpc.Files.Flags;
using RiskGrpc.V1;

namespace RiskGrpc.Cli.Commands;

/// <summary>`riskgrpc breakdown`: who contributes to the risk of a sum of positions.</summary>
internal sealed class BreakdownCommand : ToolCommand
{
    private readonly Option<string> _measure = new("--measure", "-m")
    {
        HelpName = "MEASURE",
        Description = "The measure to break down.",
        DefaultValueFactory = _ => "es(0.975)",
    };

    private readonly Option<string> _node = FormatFlags.Text(
        "--node", "NAME", "A path within FILE, or without one a server's node, such as firm/rates.");

    private readonly WindowOption _window = new();
    private readonly JsonOption<BreakdownResponse> _json = new();
    private readonly InputOptions _input;
    private readonly ServerOptions _server;

    public BreakdownCommand()
        : base("breakdown", "Show each position's or desk's part in the risk of their sum.")
    {
        _input = new InputOptions(this, FileShape.Positions);
        Array.ForEach<Option>([_node, _measure, _window, _json], Add);
        _input.AddFormatOptions(this);
        _server = new ServerOptions(this);
    }

    public override async Task RunAsync(ParseResult arguments, Terminal terminal, CancellationToken cancellation)
    {
        var (measure, node) = (arguments.GetRequiredValue(_measure), arguments.GetValue(_node) ?? "");
        using var input = _input.Read(arguments, terminal, needsTimes: true);
        var window = _window.Read(arguments);
        BreakdownResponse answer;
        if (input is not null)
        {
            answer = _server.IsGiven(arguments)
                ? throw new UsageException("--server goes with --node alone; a FILE needs no server")
                : await OfFileAsync(input, node, measure, window, terminal, cancellation);
        }
        else if (node == "" || window is not null)
        {
            throw new UsageException(node == "" ? "give a FILE, or a server's --node" : "--window needs a FILE");
        }
        else
        {
            using var client = _server.Connect(arguments, terminal);
            answer = await client.BreakdownAsync(node, measure, cancellation);
        }

        _json.Print(arguments, terminal, answer, () => InputSession.Headed(
            input, BreakdownPage.Of(answer, node == "" ? "all positions" : node, measure)));
    }

    private static async Task<BreakdownResponse> OfFileAsync(
        InputSession input, string node, string text, long? window, Terminal terminal, CancellationToken cancellation)
    {
        // A mistake in the measure is reported before the file is read.
        var (measure, origin) = (FileBreakdown.Parse(text), input.File.Origin);
        input.CheckMeasures([text]);
        var table = await input.LoadPositionsAsync(window, cancellation);
        if (table.DescribeGaps() is { } gaps)
        {
            terminal.Warn($"{origin.Name}: {gaps}; a missing cell counts as a loss of 0");
        }

        using var progress = new ProgressLine(terminal, () => "computing");
        return await Task.Run(() => FileBreakdown.Of(table, node.TrimEnd('/'), measure, origin), cancellation)
            .WaitAsync(cancellation);
    }
}
