using System.CommandLine;
using RiskGrpc.Cli.Output;
using RiskGrpc.Files.Flags;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Queries;
using RiskGrpc.V1;

namespace RiskGrpc.Cli.Commands;

/// <summary>`riskgrpc backtest`: how forecasts of VaR and ES fared, or would have.</summary>
internal sealed class BacktestCommand : ToolCommand
{
    private readonly Option<uint?> _window = new("--window")
    {
        HelpName = "N",
        Description = "The samples behind each forecast, such as 250.",
    };

    private readonly Option<double> _level = new("--level")
    {
        CustomParser = Numbers.Parse,
        HelpName = "P",
        Description = "The level of VaR and ES, such as 0.99.",
        Required = true,
    };

    private readonly Option<uint?> _last = new("--last")
    {
        HelpName = "N",
        Description = "Score only the latest N forecasts.",
    };

    private readonly Option<string> _model = FormatFlags.Text(
        "--model", "LAW", "Forecast from a model of each window, such as 'vol_scaled(self, 0.94)'.");

    private readonly Option<string> _varColumn = FormatFlags.Text(
        "--var-column", "NAME", "Test the VaR reported for each row, a positive loss, in place of --window.");

    private readonly Option<string> _esColumn = FormatFlags.Text("--es-column", "NAME", "And the ES reported with it.");

    private readonly JsonOption<BacktestResponse> _json = new();
    private readonly SubjectOptions _subject;

    public BacktestCommand()
        : base("backtest", "Test VaR and ES forecasts, rolling or reported, against a file or a feed.") =>
        _subject = new SubjectOptions(this, _window, _level, _last, _model, _varColumn, _esColumn, _json);

    public override async Task RunAsync(ParseResult arguments, Terminal terminal, CancellationToken cancellation)
    {
        string[] reported = [.. new[] { _varColumn, _esColumn }.Select(arguments.GetValue).OfType<string>()];
        using var input = _subject.File(arguments, terminal, forecastColumns: reported);
        var request = ReadRequest(arguments, hasFile: input is not null);
        BacktestResponse result;
        if (input is null)
        {
            request.Feed = _subject.Feed(arguments);
            using var client = _subject.Connect(arguments, terminal);
            result = await client.BacktestAsync(request, cancellation);
        }
        else
        {
            // A mistake in the request is reported before the file is read, and so before there are any forecasts.
            _ = PreparedBacktest.Prepare(reported.Length > 0 ? new() { Level = request.Level, Window = 1 } : request);
            await input.OpenOneColumnAsync(cancellation);
            var column = (await input.LoadAsync(window: null, keepLines: reported.Length > 0, cancellation))[0];
            request.Feed = column.Name;
            if (reported.Length > 0)
            {
                ReportedForecasts.AddTo(request, column, reported, input.File.Origin, terminal);
            }

            using var progress = new ProgressLine(terminal, () => "forecasting");
            await using var engine = await LocalEngine.OpenAsync(column, cancellation);
            result = await engine.Reports.BacktestAsync(Caller.Unrestricted, request, cancellation);
            (result.FeedId, result.Revision) = ("", 0);
        }

        _json.Print(arguments, terminal, result, () => InputSession.Headed(input, BacktestPage.Of(request, result)));
    }

    private BacktestRequest ReadRequest(ParseResult arguments, bool hasFile)
    {
        var (window, last) = (arguments.GetValue(_window), arguments.GetValue(_last));
        var (model, isReported) = (arguments.GetValue(_model), arguments.GetValue(_varColumn) is not null);
        var mistake = !isReported && arguments.GetValue(_esColumn) is not null ? "--es-column needs --var-column"
            : !isReported && window is null ? "--window is required, unless --var-column gives the forecasts"
            : isReported && !hasFile ? "--var-column needs a FILE"
            : isReported && model is not null ? "--model makes its own forecasts, so it cannot go with --var-column"
            : last is 0 ? "--last takes a number of forecasts from 1, such as 250"
            : model is not null && string.IsNullOrWhiteSpace(model) ? "--model is empty"
            : null;
        return mistake is not null ? throw new UsageException(mistake) : new BacktestRequest
        {
            Window = window ?? 0,
            Level = arguments.GetValue(_level),
            Last = last ?? 0,
            Model = model ?? "",
        };
    }
}
