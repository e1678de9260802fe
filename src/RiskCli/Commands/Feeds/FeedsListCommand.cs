using System.CommandLine;
using RiskGrpc.Cli.Output;

namespace RiskGrpc.Cli.Commands;

/// <summary>Lists feeds.</summary>
internal sealed class FeedsListCommand : ClientCommand
{
    private readonly Option<string> _prefix = new("--prefix")
    {
        HelpName = "TEXT",
        Description = "Only feeds whose names start with this.",
    };

    public FeedsListCommand()
        : base("list", "List the feeds, by name.") => Takes(_prefix);

    protected override async Task RunAsync(Call call, CancellationToken cancellation)
    {
        var prefix = call.Get(_prefix) ?? "";
        var feeds = await call.Client.ListFeedsAsync(prefix, cancellation).ToListAsync(cancellation);
        if (feeds.Count > 0)
        {
            call.Print(feeds, FeedPages.List(feeds));
        }
        else
        {
            call.Terminal.Warn(prefix.Length > 0
                ? $"no feed's name starts with \"{prefix}\""
                : "there are no feeds yet; `riskgrpc push FILE --feed NAME` makes one");
        }
    }
}
