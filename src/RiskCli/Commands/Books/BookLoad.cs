using System.Security.Cryptography;
using Google.Protobuf;
using Grpc.Core;
using RiskGrpc.Cli.Output;
using RiskGrpc.Client;
using RiskGrpc.Core;
using RiskGrpc.V1;

namespace RiskGrpc.Cli.Commands;

/// <summary>Sends a load as one update or several, and resumes the same load where it was interrupted.</summary>
/// <remarks>
/// Several updates have a producer named after their content, and a <see cref="Bookmark"/>. A load that was finished is
/// made anew, and so is any part whose positions have changed since, or the book would end as a mixture of two files.
/// </remarks>
/// <param name="client">Calls the server.</param>
/// <param name="template">Each update, without its positions.</param>
/// <param name="stages">Whether the load fills the staged set, where the roll itself finds what has changed.</param>
/// <param name="terminal">Takes remarks and progress.</param>
internal sealed class BookLoad(RiskClient client, UpdateBookRequest template, bool stages, Terminal terminal)
{
    public async Task<UpdateBookResponse> SendAsync(IEnumerable<Position[]> updates, CancellationToken cancellation)
    {
        var (count, producer) = Identify(updates);
        if (count > 1 && template.EnforceLimits)
        {
            throw new UsageException($"--enforce-limits judges one update, and this file needs {count:N0}; divide it");
        }

        var done = count == 1 ? 0 : await CountStoredAsync(updates, count, producer, cancellation);
        if (done > 0)
        {
            terminal.Warn($"resuming: {done:N0} of this load's {count:N0} updates are stored");
        }

        using var progress = new ProgressLine(terminal, () => $"stored {done:N0} of {count:N0} updates");
        var revision = count == 1 ? 0 : (await client.GetBookAsync(template.Book, cancellation)).Revision;
        var all = new UpdateBookResponse();
        try
        {
            foreach (var positions in updates.Skip(done))
            {
                var request = new UpdateBookRequest(template) { Positions = { positions } };
                if (count > 1)
                {
                    (request.Producer, request.SourcePosition) = (producer, new Bookmark(revision, done).Pack(count));
                }

                var answer = await client.UpdateBookAsync(request, cancellation);
                BookPages.Tell(answer.Breaches, terminal);
                all.Breaches.Add(answer.Breaches);
                (all.Report, all.Revision, revision) = (answer.Report, answer.Revision, answer.Revision);
                done++;
            }
        }
        catch when (done > 0)
        {
            terminal.Warn($"stopped after {done:N0} of {count:N0} updates; run it again to load the rest");
            throw;
        }

        return all;
    }

    // The deepest node with all the paths beneath it, which is all that a desk's key may list.
    private static string CommonNode(IEnumerable<string> paths) => paths.Aggregate((node, path) =>
    {
        while (!NodePath.IsAtOrBeneath(path, node))
        {
            node = NodePath.Parent(node)!;
        }

        return node;
    });

    private (int Count, string Producer) Identify(IEnumerable<Position[]> updates)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        var count = 0;
        foreach (var positions in updates)
        {
            var content = new UpdateBookRequest { ScenarioSet = template.ScenarioSet, Positions = { positions } };
            hash.AppendData(content.ToByteArray());
            count++;
        }

        // In the form of a UUID, which a server knows for a generated name and may forget.
        return (count, Convert.ToHexStringLower(hash.GetHashAndReset(), 0, 16));
    }

    /// <summary>How many of the first updates an unfinished load has stored, with no change to them since.</summary>
    private async Task<int> CountStoredAsync(
        IEnumerable<Position[]> updates, int count, string producer, CancellationToken cancellation)
    {
        try
        {
            var known = await client.GetProducerAsync(template.Book, producer, cancellation);
            var last = Bookmark.Unpack(known.SourcePosition, count);
            var stored = known.HasSourcePosition ? (last.Update + 1) % count : 0;
            if (stored == 0 || stages)
            {
                return stored;
            }

            var paths = updates.Take(stored).Select(update => Array.ConvertAll(update, one => one.Path)).ToList();
            var node = $"{template.Book}/{CommonNode(paths.SelectMany(update => update))}".TrimEnd('/');
            var unchanged = await client.ListPositionsAsync(node, cancellationToken: cancellation)
                .Where(position => position.Revision <= last.RevisionBefore + 1)
                .Select(position => position.Path).ToHashSetAsync(cancellationToken: cancellation);
            return paths.TakeWhile(unchanged.IsSupersetOf).Count();
        }
        catch (RpcException refusal) when (refusal.StatusCode == StatusCode.NotFound)
        {
            return 0;
        }
    }

    /// <summary>An update's source position, which rises from one to the next because the revision does.</summary>
    /// <param name="RevisionBefore">The book's latest revision that the load had seen when it sent the update.</param>
    /// <param name="Update">The update's number in its load, from 0.</param>
    private readonly record struct Bookmark(ulong RevisionBefore, int Update)
    {
        public static Bookmark Unpack(ulong position, int count) =>
            new(position / (ulong)count, (int)(position % (ulong)count));

        public ulong Pack(int count) => (RevisionBefore * (ulong)count) + (ulong)Update;
    }
}
