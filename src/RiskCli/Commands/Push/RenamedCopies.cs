using Grpc.Core;
using RiskGrpc.Client;
using RiskGrpc.Files.Input;
using RiskGrpc.Files.Samples;
using RiskGrpc.V1;

namespace RiskGrpc.Cli.Commands;

/// <summary>Refuses a dated file whose rows another of its feed's producers has pushed.</summary>
/// <remarks>
/// A file that begins with all that a producer has pushed is known by that producer's hash. A shorter one is known by
/// finding its last rows in the feed. Without dates, two files may well hold the same losses and both be meant.
/// </remarks>
internal sealed class RenamedCopies(RiskClient client, Origin origin)
{
    private const int LastRowsCompared = 100;

    /// <summary>Passes the rows on. It asks the server as it goes, and so needs a thread of its own.</summary>
    public IEnumerable<(FeedProgress Feed, Observation Row)> Refuse(
        IEnumerable<(FeedProgress Feed, Observation Row)> rows, CancellationToken cancellation)
    {
        var feeds = new Dictionary<FeedProgress, FileRows>();
        foreach (var (feed, row) in rows)
        {
            // A producer that the feed knows has been held to its own hash already.
            if (feed.Earlier == 0)
            {
                var read = feeds.GetValueOrDefault(feed)
                    ?? (feeds[feed] = new(ListAsync(feed.Feed, cancellation).GetAwaiter().GetResult()));
                read.Add(row);
                if (read.Producers.TryGetValue((read.Count, read.Hash), out var original))
                {
                    throw Copy(feed.Feed, original, read.Count);
                }
            }

            yield return (feed, row);
        }

        foreach (var (feed, read) in feeds.Where(pair => pair.Value.IsShorterThanAProducer))
        {
            RefuseIfHeldAsync(feed.Feed, read.Last, cancellation).GetAwaiter().GetResult();
        }
    }

    // Each producer's name, by how many samples it has pushed and their hash.
    private async Task<Dictionary<(ulong, ulong), string>> ListAsync(string feed, CancellationToken cancellation)
    {
        var producers = new Dictionary<(ulong, ulong), string>();
        try
        {
            await foreach (var producer in client.ListProducersAsync(feed, cancellation))
            {
                producers[(producer.Offset, producer.RunningHash)] = producer.Name;
            }
        }
        catch (RpcException refusal) when (refusal.StatusCode == StatusCode.NotFound)
        {
            // A feed that does not exist has no producers.
        }
        catch (RpcException refusal) when (refusal.StatusCode == StatusCode.Unimplemented)
        {
            origin.Note("copies", "this server is too old to tell whether the rows were pushed under another name");
        }

        return producers;
    }

    private async Task RefuseIfHeldAsync(
        string feed, Queue<(long Time, double Loss)> last, CancellationToken cancellation)
    {
        // The usual file, with a new day's rows, needs no export.
        var report = (await client.EvaluateAsync(new() { Feeds = { feed } }, cancellation)).Feeds[0];
        if (last.Count == 0 || !report.HasNewestTimeUnixNanos || last.Any(row => row.Time > report.NewestTimeUnixNanos))
        {
            return;
        }

        var (missing, oldest) = (last.ToHashSet(), long.MaxValue);
        await foreach (var part in client.ExportFeedAsync(feed, cancellation))
        {
            foreach (var (time, loss) in part.Batch.TimesUnixNanos.Zip(part.Batch.Losses))
            {
                missing.Remove((time, loss));
                oldest = Math.Min(oldest, time);
            }
        }

        var hasEvicted = report.Count < report.Total;
        if (missing.Any(row => !hasEvicted || row.Time > oldest))
        {
            return;
        }

        if (!last.All(missing.Contains))
        {
            throw origin.Fault(
                $"feed \"{feed}\" already holds the last rows of this, with the same dates and losses, as if it were "
                + "an old copy of a file that has grown; nothing was pushed\n"
                + "To add them again, name a new --producer.");
        }

        origin.Note(
            $"copy {feed}",
            $"its rows are older than the window of feed \"{feed}\", so it cannot be told whether they were pushed "
            + "before under another name");
    }

    private InputException Copy(string feed, string producer, ulong count) => origin.Fault(
        $"this begins with the {Origin.Count((long)count, "sample")} that feed \"{feed}\" has from the producer "
        + $"\"{producer}\", as if it were a renamed copy; nothing was pushed\n"
        + $"--producer {Origin.Typed(producer)} adds only the rows after them, and a new name adds them all again.");

    /// <summary>The file's rows for one feed so far, beside the producers that the feed has.</summary>
    private sealed class FileRows(Dictionary<(ulong Count, ulong Hash), string> producers)
    {
        public Dictionary<(ulong Count, ulong Hash), string> Producers => producers;

        public ulong Count { get; private set; }

        public ulong Hash { get; private set; }

        public Queue<(long Time, double Loss)> Last { get; } = [];

        public bool IsShorterThanAProducer => producers.Keys.Any(producer => producer.Count > Count);

        public void Add(Observation row)
        {
            Hash += RunningHash.Of(Count++, row.Losses[0], row.Weight, row.Time, row.State, row.Background);
            if (row.Time is { } time && producers.Count > 0)
            {
                Last.Enqueue((time, row.Losses[0]));
                if (Last.Count > LastRowsCompared)
                {
                    Last.Dequeue();
                }
            }
        }
    }
}
