using RiskGrpc.Cli.Output;
using RiskGrpc.Client;
using RiskGrpc.Files;
using RiskGrpc.Files.Input;
using RiskGrpc.Files.Samples;
using RiskGrpc.V1;

namespace RiskGrpc.Cli.Commands;

/// <summary>Finds each row's feed, and leaves out the rows that it already has from the producer.</summary>
/// <param name="client">Asks the server.</param>
/// <param name="file">The input.</param>
/// <param name="prefix">What goes before a group's name, which is the whole name unless the file is long.</param>
/// <param name="producer">The name under which the server counts the rows.</param>
internal sealed class EarlierPushes(RiskClient client, LossFile file, string prefix, string producer)
{
    private readonly OrderedDictionary<string, FeedProgress> _feeds = [];

    /// <summary>The feeds asked about so far.</summary>
    public FeedProgress[] Feeds
    {
        get
        {
            lock (_feeds)
            {
                return [.. _feeds.Values];
            }
        }
    }

    /// <summary>Asks the server about a group's feed, once.</summary>
    public async Task<FeedProgress> AskAsync(string group, CancellationToken cancellation)
    {
        lock (_feeds)
        {
            if (_feeds.TryGetValue(group, out var known))
            {
                return known;
            }
        }

        var feed = await FeedProgress.AskAsync(client, prefix + group, producer, cancellation);
        lock (_feeds)
        {
            return _feeds[group] = feed;
        }
    }

    /// <summary>One pass over the file. It is an error if a feed's rows do not begin with those that it has.</summary>
    public IEnumerable<(FeedProgress Feed, Observation Row)> NewRows(CancellationToken cancellation)
    {
        var groups = new List<(FeedProgress Feed, ulong Seen, ulong Hash)>();
        foreach (var row in file.Read())
        {
            AddGroups(row.Group + 1);
            var (feed, seen, hash) = groups[row.Group];
            if (seen == feed.Earlier)
            {
                yield return (feed, row);
                continue;
            }

            hash += RunningHash.Of(seen++, row.Losses[0], row.Weight, row.Time, row.State, row.Background);
            groups[row.Group] = seen == feed.Earlier && hash != feed.EarlierHash
                ? throw Mismatch(feed, "this does not begin with them")
                : (feed, seen, hash);
        }

        AddGroups(file.Groups.Count);
        foreach (var (feed, seen, _) in groups.Where(group => group.Seen < group.Feed.Earlier))
        {
            throw Mismatch(feed, $"this has only {Formats.Count(seen)}");
        }

        // A pass has a thread of its own, and a pipe may name a new feed at any time.
        void AddGroups(int count)
        {
            while (groups.Count < count)
            {
                groups.Add((AskAsync(file.Groups[groups.Count], cancellation).GetAwaiter().GetResult(), 0, 0));
            }
        }
    }

    private InputException Mismatch(FeedProgress feed, string difference) => file.Origin.Fault(
        $"feed \"{feed.Feed}\" has {Formats.Count(feed.Earlier)} samples from the producer \"{producer}\", "
        + $"and {difference}; nothing was pushed to it\nThe rows, or the options that read them, have changed. "
        + "If all these rows are new, push them under another --producer. `riskgrpc amend` corrects an old one."
        + (file.Origin.SkipsBadRows ? " Name with --skip-lines any line that the server refused before." : ""));
}
