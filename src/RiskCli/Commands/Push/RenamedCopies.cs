using Grpc.Core;
using RiskGrpc.Client;
using RiskGrpc.Files.Input;
using RiskGrpc.Files.Samples;
using RiskGrpc.V1;

namespace RiskGrpc.Cli.Commands;

/// <summary>Refuses a dated file that begins with all that another of its feed's producers has pushed.</summary>
/// <remarks>Without dates, two files may well hold the same losses and both be meant.</remarks>
internal sealed class RenamedCopies(RiskClient client, Origin origin)
{
    /// <summary>Passes the rows on. It asks the server as it goes, and so needs a thread of its own.</summary>
    public IEnumerable<(FeedProgress Feed, Observation Row)> Refuse(
        IEnumerable<(FeedProgress Feed, Observation Row)> rows, CancellationToken cancellation)
    {
        var feeds = new Dictionary<FeedProgress, (Dictionary<(ulong, ulong), string>, ulong, ulong)>();
        foreach (var (feed, row) in rows)
        {
            // A producer that the feed knows has been held to its own hash already.
            if (feed.Earlier == 0)
            {
                var (others, count, hash) = feeds.TryGetValue(feed, out var known)
                    ? known
                    : (ListAsync(feed.Feed, cancellation).GetAwaiter().GetResult(), 0, 0);
                hash += RunningHash.Of(count++, row.Losses[0], row.Weight, row.Time, row.State, row.Background);
                feeds[feed] = others.TryGetValue((count, hash), out var original)
                    ? throw Copy(feed.Feed, original, count)
                    : (others, count, hash);
            }

            yield return (feed, row);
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

    private InputException Copy(string feed, string producer, ulong count) => origin.Fault(
        $"this begins with the {Origin.Count((long)count, "sample")} that feed \"{feed}\" has from the producer "
        + $"\"{producer}\", as if it were a renamed copy; nothing was pushed\n"
        + $"--producer {Origin.Typed(producer)} adds only the rows after them, and a new name adds them all again.");
}
