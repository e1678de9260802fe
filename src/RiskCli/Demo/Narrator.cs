using RiskGrpc.Cli.Output;

namespace RiskGrpc.Cli.Demo;

/// <summary>Tells the story: a line for each event, above a live board or among plain reports.</summary>
internal sealed class Narrator(Terminal terminal)
{
    private const int StepsPerPlainReport = 20;

    private Moment? _previous;

    public void Open(Uri dashboard) => terminal.Write(new Page()
        .Line(Cell.Strong("RiskGrpc demo"), ": two desks stream simulated losses to a real server, over gRPC.")
        .Line($"Each answer is exact over the latest {Story.Window:N0} losses, and committed to disk first.")
        .Line("Dashboard: ", Cell.Strong(dashboard.ToString()))
        .Line());

    public async Task TellAsync(IAsyncEnumerable<Moment> moments)
    {
        if (terminal.Screen is null)
        {
            await foreach (var moment in moments)
            {
                TellEvents(moment);
                TellNumbers(moment);
            }
        }
        else
        {
            var board = new Board();
            await terminal.ShowLiveAsync(moments.Select(moment =>
            {
                TellEvents(moment);
                return board.After(moment);
            }));
        }
    }

    public void Close()
    {
        var pushed = _previous!.Response.Report.Feeds.Sum(feed => (long)feed.Total);
        terminal.Write(new Page().Line()
            .Line($"That was {pushed:N0} simulated losses. The server and its store are now removed. Next:")
            .Add(new TextTable().Text("", "")
                .Row(Cell.Strong("  riskgrpc eval FILE"), "the risk of a file of your own; needs no server")
                .Row(Cell.Strong("  riskgrpc serve"), "a server to keep, with its dashboard")
                .Row(Cell.Strong("  riskgrpc measures"), "all that it can measure")));
    }

    private static Cell Time(Moment moment) => Cell.Faint($"{moment.Elapsed.TotalSeconds,5:F1}s  ");

    private void TellEvents(Moment moment)
    {
        var page = new Page();
        if (moment.Scene != _previous?.Scene)
        {
            page.Line(Time(moment), Cell.Strong(moment.Scene));
        }

        var dominance = moment.Response.Report.Dominance[0];
        if (dominance.Verdict != _previous?.Response.Report.Dominance[0].Verdict)
        {
            page.Line(Time(moment), $"  {Story.Order}: ", ReportPage.Verdict(dominance));
        }

        foreach (var happening in moment.Response.Breaches)
        {
            page.Line([Time(moment), $"  {happening.Feed}: ", .. LimitPages.Describe(happening)]);
        }

        terminal.Write(page);
        _previous = moment;
    }

    private void TellNumbers(Moment moment)
    {
        if (moment.Step % StepsPerPlainReport == 0)
        {
            foreach (var feed in moment.Response.Report.Feeds)
            {
                var estimates = feed.Estimates.Select(estimate => $"{estimate.Measure}={estimate.Value:F0}");
                terminal.WriteLine($"{Time(moment).Text}    {feed.Feed,-6}  {string.Join("  ", estimates)}");
            }
        }
    }
}
