using System.CommandLine;
using RiskGrpc.Cli.Output;
using RiskGrpc.V1;

namespace RiskGrpc.Cli.Commands;

/// <summary>Prints the breaches and recoveries of a feed, or at and beneath a node.</summary>
internal sealed class LimitsEventsCommand : ClientCommand
{
    private readonly Argument<string?> _feed = RecordOptions.FeedUnlessDeleted();
    private readonly Option<string> _deletedId = RecordOptions.DeletedId();

    private readonly Option<ulong> _after = new("--after")
    {
        HelpName = "REVISION",
        Description = "Only the events after this revision.",
    };

    private readonly Option<bool> _follow = new("--follow")
    {
        Description = "Then print each new event, until Ctrl-C. None is missed across an outage.",
    };

    public LimitsEventsCommand()
        : base("events", "Print the breaches and recoveries of a feed, or at and beneath a node, oldest first.") =>
        Takes(_feed, _after, _follow, _deletedId);

    protected override async Task RunAsync(Call call, CancellationToken cancellation)
    {
        var (feed, deletedId) = RecordOptions.ReadFeed(call.Arguments, _feed, _deletedId);
        if (deletedId.Length > 0 && call.Get(_follow))
        {
            throw new UsageException("--follow does not go with --deleted-id: a deleted feed has no new events");
        }

        var id = deletedId.Length > 0 ? deletedId : (await call.Client.GetFeedAsync(feed, cancellation)).FeedId;
        var request = new WatchBreachesRequest
        {
            Feed = feed,
            DeletedFeedId = deletedId,
            After = new() { FeedId = id, Revision = call.Get(_after) },
            IncludeBeneath = true,
            HistoryOnly = !call.Get(_follow),
        };
        try
        {
            var hasEvents = false;
            await foreach (var response in call.Client.WatchLimitEventsAsync(request, cancellation))
            {
                call.Print(response.Events, LimitPages.Events(response.Events, subject: feed));
                hasEvents = true;
            }

            if (!hasEvents)
            {
                var after = call.Get(_after) > 0 ? $" after revision {call.Get(_after)}" : "";
                call.Terminal.Warn($"there are no limit events{after}");
            }
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested && call.Get(_follow))
        {
            // Ctrl-C is how following ends.
        }
    }
}
