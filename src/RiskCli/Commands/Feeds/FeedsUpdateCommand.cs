using System.CommandLine;
using Google.Protobuf.WellKnownTypes;
using RiskGrpc.Cli.Output;
using RiskGrpc.V1;

namespace RiskGrpc.Cli.Commands;

/// <summary>Gives a feed another window or history, and keeps the settings that it is not given.</summary>
internal sealed class FeedsUpdateCommand : ClientCommand
{
    private readonly Argument<string> _feed = FeedArgument();

    private readonly Option<ulong?> _window = new("--window")
    {
        HelpName = "N",
        Description = "Keep the latest N samples; 0 for no such window.",
    };

    private readonly Option<TimeSpan?> _duration = Durations.Option(
        "--duration", "Keep the samples within this time of the newest, such as 15m or 30d; 0s for no such window.");

    private readonly Option<TimeSpan?> _history = RecordOptions.History("; 0s to discard the history");
    private readonly Option<string> _reason = RecordOptions.Reason();

    public FeedsUpdateCommand()
        : base("update", "Change a feed's window or history. A narrower window evicts at once, for good.") =>
        Takes(_feed, _window, _duration, _history, _reason);

    protected override async Task RunAsync(Call call, CancellationToken cancellation)
    {
        if (call.Get(_window) is null && call.Get(_duration) is null && call.Get(_history) is null)
        {
            throw new UsageException("give --window, --duration or --history");
        }

        var before = await call.Client.GetFeedAsync(call.Get(_feed), cancellation);
        var settings = before.Settings.Clone();
        settings.WindowCount = call.Get(_window) ?? settings.WindowCount;
        settings.WindowDuration = call.Get(_duration)?.ToDuration() ?? settings.WindowDuration;
        if (call.Get(_history) is { } history)
        {
            settings.History = history > TimeSpan.Zero ? history.ToDuration() : null;
        }

        var request = new UpdateFeedRequest
        {
            Name = before.Name,
            FeedId = before.FeedId,
            Settings = settings,
            Reason = call.Get(_reason) ?? "",
        };
        var feed = (await call.Client.UpdateFeedAsync(request, cancellation)).Feed;
        call.Print(feed, new Page().Line(
            $"feed \"{feed.Name}\" keeps {FeedPages.Keeps(feed.Settings)}, and now has {Formats.Count(feed.Count)}"));
    }
}
