using System.CommandLine;
using RiskGrpc.Cli.Output;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Queries;
using RiskGrpc.Server.Services;
using RiskGrpc.V1;

namespace RiskGrpc.Cli.Commands;

/// <summary>`riskgrpc explain`: the scenarios that make a number.</summary>
internal sealed class ExplainCommand : ToolCommand
{
    private readonly Option<string> _measure = new("--measure", "-m")
    {
        HelpName = "MEASURE",
        Description = "The measure to explain.",
        DefaultValueFactory = _ => "es(0.975)",
    };

    private readonly Option<int> _top = new("--top")
    {
        HelpName = "N",
        Description = "How many scenarios to show, largest weight first.",
        DefaultValueFactory = _ => 20,
    };

    private readonly WindowOption _window = new();
    private readonly JsonOption<ExplainResponse> _json = new();
    private readonly SubjectOptions _subject;

    public ExplainCommand()
        : base("explain", "Show which scenarios of a file or a feed make a measure's value.") =>
        _subject = new SubjectOptions(this, _measure, _top, _window, _json);

    public override async Task RunAsync(ParseResult arguments, Terminal terminal, CancellationToken cancellation)
    {
        var (measure, window) = (arguments.GetRequiredValue(_measure), _window.Read(arguments));
        var top = arguments.GetValue(_top) is > 0 and var count
            ? count
            : throw new UsageException("--top takes a number of scenarios from 1");
        using var input = _subject.File(arguments, terminal, needsTimes: true);
        ExplainResponse answer;
        Page page;
        if (input is null)
        {
            var feed = window is null ? _subject.Feed(arguments) : throw new UsageException("--window needs a FILE");
            using var client = _subject.Connect(arguments, terminal);
            answer = await client.ExplainAsync(feed, measure, top, cancellation);
            page = ExplainPage.Of(answer, feed, measure, "index", scenario => (long)scenario.Index);
        }
        else
        {
            // A mistake in the measure is reported before the file is read.
            _ = PreparedExplanation.Prepare(new ExplainRequest { Measure = measure }, LocalEngine.Limits);
            input.CheckMeasures([measure]);
            await input.OpenOneColumnAsync(cancellation);
            var column = (await input.LoadAsync(window, keepLines: true, cancellation))[0];
            await using var engine = await LocalEngine.OpenAsync(column, cancellation);
            answer = await GatherAsync(engine, column.Name, measure, top, cancellation);
            long[] lines = [.. column.Lines];
            page = ExplainPage.Of(answer, column.Name, measure, input.File.Origin.Unit, s => lines[s.Index]);

            // The engine's feed is gone with this process, and it held only the window.
            (answer.FeedId, answer.Revision, answer.NextPageToken) = ("", 0, "");
            foreach (var scenario in answer.Scenarios)
            {
                scenario.Index += (ulong)(column.Total - column.Count);
            }
        }

        _json.Print(arguments, terminal, answer, () => InputSession.Headed(input, page));
    }

    private static async Task<ExplainResponse> GatherAsync(
        RiskEngine engine, string feed, string measure, int top, CancellationToken cancellation)
    {
        var request = new ExplainRequest { Feed = feed, Measure = measure, Top = (uint)top };
        var answer = await engine.Reports.ExplainAsync(Caller.Unrestricted, request, cancellation);
        while (answer.Scenarios.Count < top && answer.NextPageToken.Length > 0)
        {
            (request.Top, request.PageToken) = ((uint)(top - answer.Scenarios.Count), answer.NextPageToken);
            var next = await engine.Reports.ExplainAsync(Caller.Unrestricted, request, cancellation);
            answer.Scenarios.AddRange(next.Scenarios);
            answer.NextPageToken = next.NextPageToken;
        }

        return answer;
    }
}
