using System.Runtime.ExceptionServices;
using RiskGrpc.Cli.Output;
using RiskGrpc.Client;
using RiskGrpc.Files;
using RiskGrpc.Files.Input;
using RiskGrpc.Files.Samples;
using RiskGrpc.V1;

namespace RiskGrpc.Cli.Commands;

/// <summary>Sends rows, a few requests ahead of the server's answers.</summary>
/// <remarks>
/// Limits are checked after each request, so a file is always cut at the same rows. Only a live pipe's are sent as
/// they become available. Where bad rows are skipped, each request waits for its answer, since a refused row moves the
/// offsets of all behind it.
/// </remarks>
internal sealed class Upload(RiskClient client, string producerName, LossFile file, Terminal terminal)
{
    private const int RequestsAhead = 16;

    // Well within what a server allows one report, and one feed in a request.
    private const int MostBatches = 512;

    private readonly Queue<Task> _unanswered = [];
    private ExceptionDispatchInfo? _failure;

    /// <summary>How many samples the server has acknowledged.</summary>
    public long Stored { get; private set; }

    /// <summary>Whatever ends it, the rows before that point are delivered, as far as the server allows.</summary>
    public async Task SendAsync(IEnumerable<(FeedProgress Feed, Observation Row)> rows, CancellationToken cancellation)
    {
        // A refusal must end the wait for a pipe's next line.
        using var stopping = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        using var pipe = new LivePipe<(FeedProgress, Observation)>(rows, Batches.Size);
        var producer = client.CreateProducer(name: producerName);
        var pause = file.IsLive ? TimeSpan.Zero : Timeout.InfiniteTimeSpan;
        try
        {
            var burst = new List<(FeedProgress, Observation)>();
            for (var isOpen = true; isOpen; burst.Clear())
            {
                isOpen = await Task.Run(() => pipe.Take(burst, Batches.Size, pause, stopping.Token), stopping.Token);

                // A pipe may never end, so its notes cannot wait for that.
                Array.ForEach(file.Origin.TakeNotes(), terminal.Warn);
                foreach (var parts in Divide(burst).Chunk(MostBatches))
                {
                    await EnqueueAsync(producer, parts, stopping);
                }
            }
        }
        catch (OperationCanceledException) when (_failure is not null)
        {
            // The failure that stopped the reading is thrown below.
        }
        finally
        {
            await Task.WhenAll(_unanswered).WaitAsync(cancellation)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await producer.DisposeAsync();
            await Task.WhenAll(_unanswered);
        }

        if (_failure is not null)
        {
            cancellation.ThrowIfCancellationRequested();
            _failure.Throw();
        }
    }

    private static List<Part> Divide(List<(FeedProgress Feed, Observation Row)> rows)
    {
        var (parts, open) = (new List<Part>(), new Dictionary<FeedProgress, Part>());
        foreach (var (feed, row) in rows)
        {
            Part? part;
            while (!open.TryGetValue(feed, out part) || !Batches.TryAdd(part.Batch, row, 0))
            {
                parts.Add(open[feed] = new Part(feed, new Batch { Feed = feed.Feed }, []));
            }

            part.Lines.Add(row.Line);
        }

        return parts;
    }

    // With its offset stated, no batch can be stored after one of its feed that was refused.
    private static PushRequest Number(Part[] parts)
    {
        foreach (var (feed, batch, lines) in parts)
        {
            (batch.Offset, batch.FeedId) = (feed.Earlier + feed.Sent, feed.FeedId);
            feed.Sent += (ulong)lines.Count;
        }

        return new PushRequest { Batches = { parts.Select(part => part.Batch) }, SkipReport = true };
    }

    /// <summary>Waits for the answer. Null unless it is a refusal that names one row.</summary>
    private static async Task<Rejection?> RefusalOfARowAsync(Task response, CancellationToken cancellation)
    {
        await response.WaitAsync(cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        var rejection = (response.Exception?.InnerException as PushRejectedException)?.Rejection;
        return rejection is { HasBatch: true, HasIndex: true } ? rejection : null;
    }

    private async Task EnqueueAsync(Producer producer, Part[] parts, CancellationTokenSource stopping)
    {
        if (_unanswered.Count == RequestsAhead)
        {
            await _unanswered.Peek().WaitAsync(stopping.Token);
            _ = _unanswered.Dequeue();
        }

        var response = await producer.EnqueueAsync(Number(parts), stopping.Token);
        while (file.Origin.SkipsBadRows && await RefusalOfARowAsync(response, stopping.Token) is { } refusal)
        {
            if ((parts = Without(parts, refusal)).Length == 0)
            {
                return;
            }

            response = await producer.EnqueueAsync(Number(parts), stopping.Token);
        }

        _unanswered.Enqueue(RecordAsync(response, _unanswered.LastOrDefault(), parts, stopping));
    }

    /// <summary>Takes a refused request back, and leaves out the row at fault.</summary>
    private Part[] Without(Part[] parts, Rejection refusal)
    {
        Array.ForEach(parts, part => part.Feed.Sent -= (ulong)part.Lines.Count);
        var ((_, batch, lines), index) = (parts[refusal.Batch], (int)refusal.Index);
        var reason = refusal.Message.Replace("; nothing was stored", "", StringComparison.Ordinal);
        file.Origin.Reject(file.Origin.Fault(lines[index], $"the server refused it: {reason}"));
        Batches.RemoveAt(batch, index);
        lines.RemoveAt(index);
        return Array.FindAll(parts, part => part.Lines.Count > 0);
    }

    private async Task RecordAsync(
        Task<PushResponse> response, Task? previous, Part[] parts, CancellationTokenSource stopping)
    {
        await (previous ?? Task.CompletedTask);
        try
        {
            var answer = await response;
            var reports = answer.Report.Feeds.ToLookup(report => report.Feed);
            foreach (var (feed, _, lines) in parts)
            {
                (feed.Latest, feed.Stored) = (reports[feed.Feed].FirstOrDefault(), feed.Stored + lines.Count);
                Stored += lines.Count;
            }

            foreach (var happening in answer.Breaches)
            {
                var whose = file.Groups is [""] ? "" : $"feed \"{happening.Feed}\": ";
                terminal.Warn(whose + LimitPages.Text(happening));
            }
        }
        catch (Exception failure)
        {
            _failure ??= ExceptionDispatchInfo.Capture(Placed(failure, parts));
            await stopping.CancelAsync();
        }
    }

    // The server names a place in a feed's batch, and says that it stored nothing of the request.
    private Exception Placed(Exception failure, Part[] parts)
    {
        if (failure is not PushRejectedException { Rejection: var rejection })
        {
            return failure;
        }

        var (origin, lines) = (file.Origin, parts.SelectMany(part => part.Lines).ToList());
        var cause = rejection.HasIndex && lines.Count > 1
            && Array.FindAll(parts, part => part.Feed.Feed == rejection.Feed) is [var refused]
            && rejection.Index < (ulong)refused.Lines.Count
            ? $" because of {origin.At(refused.Lines[(int)rejection.Index])}"
            : "";
        var place = origin.At(lines.Min(), lines.Max());
        var message = $"{origin.Name}: the server refused {place}{cause}: {rejection.Message}";
        return new PushRejectedException(new Rejection(rejection) { Message = message });
    }

    /// <summary>A batch, with the line of each of its samples.</summary>
    private sealed record Part(FeedProgress Feed, Batch Batch, List<long> Lines);
}
