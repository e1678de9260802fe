using System.CommandLine;
using RiskGrpc.Cli.Output;
using RiskGrpc.Files.Input;
using RiskGrpc.V1;

namespace RiskGrpc.Cli.Commands;

/// <summary>Deletes one feed.</summary>
internal sealed class FeedsDeleteCommand : ClientCommand
{
    private readonly Argument<string> _feed = FeedArgument();
    private readonly Option<string> _reason = RecordOptions.Reason();

    public FeedsDeleteCommand()
        : base("delete", "Delete a feed for good, with its samples, history and limits. Its record stays.") =>
        Takes(_feed, _reason);

    protected override async Task RunAsync(Call call, CancellationToken cancellation)
    {
        // With the feed's id, a repeated call cannot delete a newer feed of the same name.
        var feed = await call.Client.GetFeedAsync(call.Get(_feed), cancellation);
        var reason = call.Get(_reason) ?? "";
        var request = new DeleteFeedRequest { Name = feed.Name, FeedId = feed.FeedId, Reason = reason };
        await call.Client.Rpc.DeleteFeedAsync(request, cancellationToken: cancellation);
        var samples = Origin.Count((long)feed.Count, "sample");
        call.Print(feed, new Page().Line($"deleted feed \"{feed.Name}\" and its {samples}"));
    }
}
