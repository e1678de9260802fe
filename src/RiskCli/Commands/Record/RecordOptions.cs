using System.CommandLine;
using Google.Protobuf.WellKnownTypes;
using RiskGrpc.Files.Flags;

namespace RiskGrpc.Cli.Commands;

/// <summary>The options by which commands add to the record, or read from it.</summary>
internal static class RecordOptions
{
    public static Option<string> Reason() => FormatFlags.Text("--reason", "TEXT", "Why, for the audit record.");

    public static Option<TimeSpan?> History(string remark = "") => Durations.Option(
        "--history", $"Keep the changes this long, such as 30d, for reports as of an earlier time{remark}.");

    /// <summary>A new feed's or book's history, or null for none.</summary>
    public static Duration? ReadHistory(ParseResult arguments, Option<TimeSpan?> history) =>
        arguments.GetValue(history) == TimeSpan.Zero
            ? throw new UsageException($"{history.Name} must be above 0")
            : arguments.GetValue(history)?.ToDuration();

    public static Option<long?> At() => Instants.Option(
        "--at", "Report as of this time, such as 2025-03-14T17:00:00-04:00. The feeds need a --history.");

    public static Argument<string?> FeedUnlessDeleted() => new("FEED")
    {
        Arity = ArgumentArity.ZeroOrOne,
        Description = "The name of a feed or node. With --deleted-id it may be left out.",
    };

    public static Option<string> DeletedId() => FormatFlags.Text(
        "--deleted-id", "ID", "Read those of a deleted feed, whose id is in the audit record of its deletion.");

    /// <summary>The feed's name and the deleted feed's id, of which at most one is empty.</summary>
    public static (string Feed, string DeletedId) ReadFeed(
        ParseResult arguments, Argument<string?> feed, Option<string> deletedId) =>
        (arguments.GetValue(feed), arguments.GetValue(deletedId)) switch
        {
            // An unset shell variable must not show a newer feed's record as the deleted one's.
            (_, "") => throw new UsageException($"{deletedId.Name} is empty"),
            (null, null) => throw new UsageException($"give a FEED, or {deletedId.Name} for one that was deleted"),
            var (name, id) => (name ?? "", id ?? ""),
        };

    public static Option<bool> Csv() => new("--csv") { Description = "Print CSV, with every digit." };
}
