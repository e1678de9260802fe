using System.CommandLine;
using RiskGrpc.Cli.Output;

namespace RiskGrpc.Cli.Commands;

/// <summary>Describes one feed.</summary>
internal sealed class FeedsShowCommand : ClientCommand
{
    private readonly Argument<string> _feed = FeedArgument();

    public FeedsShowCommand()
        : base("show", "Show a feed's settings and counts.") => Takes(_feed);

    protected override async Task RunAsync(Call call, CancellationToken cancellation)
    {
        var feed = await call.Client.GetFeedAsync(call.Get(_feed), cancellation);
        call.Print(feed, FeedPages.Details(feed));
    }
}
