using System.Security.Cryptography;
using Google.Protobuf;
using Grpc.Core;
using RiskGrpc.Cli.Output;
using RiskGrpc.Client;
using RiskGrpc.V1;

namespace RiskGrpc.Cli.Commands;

/// <summary>Sends a load as one update or several, and resumes the same load where it was interrupted.</summary>
/// <remarks>
/// Several updates have a producer named after their content, whose bookmark counts every update that it has sent. So
/// the remainder after whole loads says where to resume, and a load that was finished is made anew: the book may have
/// changed since.
/// </remarks>
internal sealed class BookLoad(RiskClient client, UpdateBookRequest template, Terminal terminal)
{
    public async Task<UpdateBookResponse> SendAsync(IEnumerable<Position[]> updates, CancellationToken cancellation)
    {
        var (count, producer) = Identify(updates);
        if (count > 1 && template.EnforceLimits)
        {
            throw new UsageException(
                $"--enforce-limits judges one update, and this file needs {Formats.Count(count)}; divide it");
        }

        var bookmark = count == 1 ? 0 : await BookmarkAsync(producer, cancellation);
        var done = bookmark % count;
        if (done > 0)
        {
            terminal.Warn($"resuming: {Formats.Count(done)} of this load's {Formats.Count(count)} updates are stored");
        }

        using var progress = new ProgressLine(terminal, () => $"stored {done:N0} of {count:N0} updates");
        var all = new UpdateBookResponse();
        try
        {
            foreach (var positions in updates.Skip((int)done))
            {
                var request = new UpdateBookRequest(template) { Positions = { positions } };
                if (count > 1)
                {
                    (request.Producer, request.SourcePosition) = (producer, ++bookmark);
                }

                var answer = await client.UpdateBookAsync(request, cancellation);
                BookPages.Tell(answer.Breaches, terminal);
                all.Breaches.Add(answer.Breaches);
                (all.Report, all.Revision, done) = (answer.Report, answer.Revision, done + 1);
            }
        }
        catch when (done > 0)
        {
            terminal.Warn($"stopped after {done:N0} of {count:N0} updates; run it again to load the rest");
            throw;
        }

        return all;
    }

    private (ulong Count, string Producer) Identify(IEnumerable<Position[]> updates)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        var count = 0UL;
        foreach (var positions in updates)
        {
            var content = new UpdateBookRequest { ScenarioSet = template.ScenarioSet, Positions = { positions } };
            hash.AppendData(content.ToByteArray());
            count++;
        }

        // In the form of a UUID, which a server knows for a generated name and may forget.
        return (count, Convert.ToHexStringLower(hash.GetHashAndReset(), 0, 16));
    }

    private async Task<ulong> BookmarkAsync(string producer, CancellationToken cancellation)
    {
        try
        {
            return (await client.GetProducerAsync(template.Book, producer, cancellation)).SourcePosition;
        }
        catch (RpcException refusal) when (refusal.StatusCode == StatusCode.NotFound)
        {
            return 0;
        }
    }
}
