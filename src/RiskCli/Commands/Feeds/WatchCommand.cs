using System.CommandLine;
using System.Runtime.CompilerServices;
using Grpc.Core;
using RiskGrpc.Cli.Output;
using RiskGrpc.V1;

namespace RiskGrpc.Cli.Commands;

/// <summary>Follows feeds' measures as they change.</summary>
internal sealed class WatchCommand : ClientCommand
{
    private static readonly TimeSpan DefaultInterval = TimeSpan.FromMilliseconds(200);

    private readonly Argument<string[]> _feeds = new("FEED")
    {
        Description = "The feeds or nodes to follow. One that does not exist yet is waited for.",
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly Option<TimeSpan?> _interval = Durations.Option(
        "--interval", $"The least time between two reports. [default: {Formats.Duration(DefaultInterval)}]");

    private readonly Option<bool> _once = new("--once") { Description = "Print the current report and end." };
    private readonly Option<long?> _at = RecordOptions.At();
    private readonly QueryOptions _query;

    public WatchCommand()
        : base("watch", "Follow feeds' measures as they change, until Ctrl-C.")
    {
        _query = new QueryOptions(this);
        Takes(_feeds, _interval, _once, _at);
    }

    protected override async Task RunAsync(Call call, CancellationToken cancellation)
    {
        if (call.Get(_at) is not null && !call.Get(_once))
        {
            throw new UsageException("--at needs --once: a report of the past does not change");
        }

        var query = _query.Read(call.Arguments, call.Get(_feeds).Distinct(), call.Get(_at));
        if (call.Get(_once))
        {
            var report = await call.Client.EvaluateAsync(query, cancellation);
            var heading = call.Get(_at) is { } instant ? $"as of {Formats.Time(instant)}" : "";
            call.Print(report, ReportPage.Of(report, heading));
            return;
        }

        try
        {
            var reports = ReportsAsync(call, query, cancellation);
            await (call.WantsJson ? ShowJsonAsync(reports, call.Terminal)
                : call.Terminal.Screen is null ? ShowLinesAsync(reports, call.Terminal)
                : call.Terminal.ShowLiveAsync(reports.Select(PageOf)));
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
        {
            // Ctrl-C is how a watch ends.
        }
    }

    private static Page PageOf(Report report) =>
        new Page().Line(Cell.Faint($"as of {Formats.Time(DateTimeOffset.UtcNow)}")).Add(ReportPage.Of(report));

    private static async Task ShowJsonAsync(IAsyncEnumerable<Report> reports, Terminal terminal)
    {
        await foreach (var report in reports)
        {
            terminal.WriteJson(report);
        }
    }

    private static async Task ShowLinesAsync(IAsyncEnumerable<Report> reports, Terminal terminal)
    {
        HashSet<string> noted = [];
        await foreach (var report in reports)
        {
            var time = Formats.Time(DateTimeOffset.UtcNow);
            foreach (var line in ReportPage.Lines(report))
            {
                terminal.WriteLine($"{time}  {line}");
            }

            // A note's figures change with every sample, so it is shown only when its subject gains one.
            var notes = ReportPage.Notes(report).ToList();
            foreach (var (subject, note) in notes.Where(note => !noted.Contains(note.Subject)))
            {
                terminal.Warn($"{subject}: {note}");
            }

            noted = [.. notes.Select(note => note.Subject)];
        }
    }

    private async IAsyncEnumerable<Report> ReportsAsync(
        Call call, Query query, [EnumeratorCancellation] CancellationToken cancellation)
    {
        await WarnOfMissingFeedsAsync(call, cancellation);
        var ids = new Dictionary<string, string>();
        var interval = call.Get(_interval) ?? DefaultInterval;
        await foreach (var report in call.Client.WatchAsync(query, interval, cancellation))
        {
            foreach (var feed in report.Feeds)
            {
                if (ids.GetValueOrDefault(feed.Feed, "") is [_, ..] before && before != feed.FeedId)
                {
                    var fate = feed.FeedId.Length > 0 ? "began afresh" : "was deleted";
                    call.Terminal.Warn($"feed \"{feed.Feed}\" {fate}");
                }

                ids[feed.Feed] = feed.FeedId;
            }

            yield return report;
        }
    }

    // Waiting for a misspelt name would look like a quiet market.
    private async Task WarnOfMissingFeedsAsync(Call call, CancellationToken cancellation)
    {
        foreach (var name in call.Get(_feeds).Distinct())
        {
            try
            {
                await call.Client.GetFeedAsync(name, cancellation);
            }
            catch (RpcException failure) when (failure.StatusCode == StatusCode.NotFound)
            {
                call.Terminal.Warn($"feed \"{name}\" does not exist yet; waiting for it");
            }
        }
    }
}
