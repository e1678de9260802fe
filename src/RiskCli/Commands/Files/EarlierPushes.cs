using Grpc.Core;
using RiskGrpc.Cli.Output;
using RiskGrpc.Client;
using RiskGrpc.Files.Input;
using RiskGrpc.Files.Samples;
using RiskGrpc.V1;

namespace RiskGrpc.Cli.Commands;

/// <summary>What a feed already has from a producer: how many samples, and their hash.</summary>
internal sealed record EarlierPushes(string Feed, string Producer, ulong Count, ulong Hash, string FeedId)
{
    public static async Task<EarlierPushes> AskAsync(
        RiskClient client, string feed, string producer, CancellationToken cancellation)
    {
        try
        {
            var request = new GetProducerRequest { Feed = feed, Producer = producer };
            var known = await client.Rpc.GetProducerAsync(request, cancellationToken: cancellation);
            return new(feed, producer, known.Offset, known.RunningHash, known.FeedId);
        }
        catch (RpcException refusal) when (refusal.StatusCode == StatusCode.NotFound)
        {
            return new(feed, producer, 0, 0, "");
        }
    }

    /// <summary>The rows that come after those samples. It is an error if the rows do not begin with them.</summary>
    public IEnumerable<Observation> Skip(IEnumerable<Observation> rows, Origin origin)
    {
        var (seen, hash) = (0UL, 0UL);
        foreach (var row in rows)
        {
            if (seen == Count)
            {
                yield return row;
                continue;
            }

            hash += RunningHash.Of(seen++, row.Losses[0], row.Weight, row.Time, row.State, row.Background);
            if (seen == Count && hash != Hash)
            {
                throw Mismatch(origin, "this does not begin with them");
            }
        }

        if (seen < Count)
        {
            throw Mismatch(origin, $"this has only {Formats.Count(seen)}");
        }
    }

    private InputException Mismatch(Origin origin, string difference) => origin.Fault(
        $"feed \"{Feed}\" has {Formats.Count(Count)} samples from the producer \"{Producer}\", and {difference}; "
        + "nothing was pushed\nThe rows, or the options that read them, have changed. "
        + "If all these rows are new, push them under another --producer. `riskgrpc amend` corrects an old one.");
}
