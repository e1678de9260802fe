using System.CommandLine;
using RiskGrpc.Cli.Output;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Queries;
using RiskGrpc.V1;

namespace RiskGrpc.Cli.Commands;

/// <summary>`riskgrpc backtest`: how rolling forecasts of VaR and ES would have fared.</summary>
internal sealed class BacktestCommand : ToolCommand
{
    private readonly Option<uint> _window = new("--window")
    {
        HelpName = "N",
        Description = "The samples behind each forecast, such as 250.",
        Required = true,
    };

    private readonly Option<double> _level = new("--level")
    {
        CustomParser = Numbers.Parse,
        HelpName = "P",
        Description = "The level of VaR and ES, such as 0.99.",
        Required = true,
    };

    private readonly Option<bool> _json = new("--json") { Description = "Print the BacktestResponse as proto3 JSON." };
    private readonly SubjectOptions _subject;

    public BacktestCommand()
        : base("backtest", "Test rolling VaR and ES forecasts against a file or a feed.") =>
        _subject = new SubjectOptions(this, _window, _level, _json);

    public override async Task RunAsync(ParseResult arguments, Terminal terminal, CancellationToken cancellation)
    {
        var request = new BacktestRequest { Window = arguments.GetValue(_window), Level = arguments.GetValue(_level) };
        using var input = _subject.File(arguments, terminal);
        BacktestResponse result;
        if (input is null)
        {
            request.Feed = _subject.Feed(arguments);
            using var client = _subject.Connect(arguments, terminal);
            result = await client.Rpc.BacktestAsync(request, cancellationToken: cancellation);
        }
        else
        {
            // A mistake in the request is reported before the file is read.
            _ = PreparedBacktest.Prepare(request);
            await input.OpenOneColumnAsync(cancellation);
            var column = (await input.LoadAsync(window: null, keepLines: false, cancellation))[0];
            request.Feed = column.Name;
            using var progress = new ProgressLine(terminal, () => "forecasting");
            await using var engine = await LocalEngine.OpenAsync(column, cancellation);
            result = await engine.Reports.BacktestAsync(Caller.Unrestricted, request, cancellation);
            (result.FeedId, result.Revision) = ("", 0);
        }

        if (arguments.GetValue(_json))
        {
            terminal.WriteJson(result);
        }
        else
        {
            var page = input is null ? new Page() : new Page().Line(Cell.Strong(input.Heading)).Gap();
            terminal.Write(page.Add(BacktestPage.Of(request, result)));
        }
    }
}
