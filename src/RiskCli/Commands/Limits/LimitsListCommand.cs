using System.CommandLine;
using RiskGrpc.Cli.Output;
using RiskGrpc.V1;

namespace RiskGrpc.Cli.Commands;

/// <summary>Shows the limits of a feed, of a node and those beneath it, or of all that have a prefix.</summary>
internal sealed class LimitsListCommand : ClientCommand
{
    private readonly Argument<string?> _feed = new("FEED")
    {
        Arity = ArgumentArity.ZeroOrOne,
        Description = "A feed, or a book's node and those beneath it. [default: all that the key may see]",
    };

    private readonly Option<string> _prefix = new("--prefix")
    {
        HelpName = "TEXT",
        Description = "In place of FEED: every feed and node whose name starts with this.",
    };

    public LimitsListCommand()
        : base("list", "Show limits with their current values and status.") => Takes(_feed, _prefix);

    protected override async Task RunAsync(Call call, CancellationToken cancellation)
    {
        var (feed, prefix) = (call.Arguments.GetValue(_feed), call.Get(_prefix));
        IReadOnlyList<LimitStatus> limits =
            feed is null ? await call.Client.ListAllLimitsAsync(prefix ?? "", cancellation).ToListAsync(cancellation)
            : prefix is null ? (await call.Client.ListLimitsAsync(feed, includeBeneath: true, cancellation)).Limits
            : throw new UsageException("give a feed or --prefix, not both");
        if (limits.Count > 0)
        {
            call.Print(limits, LimitPages.Statuses(limits, withFeeds: limits.Any(limit => limit.Feed != feed)));
        }
        else
        {
            var none = feed is not null ? $"\"{feed}\" has no limits"
                : string.IsNullOrEmpty(prefix) ? "there are no limits"
                : $"no feed whose name starts with \"{prefix}\" has a limit";
            call.Terminal.Warn($"{none}; `riskgrpc limits set` adds one");
        }
    }
}
