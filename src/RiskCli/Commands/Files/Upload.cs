using System.Runtime.ExceptionServices;
using RiskGrpc.Cli.Output;
using RiskGrpc.Client;
using RiskGrpc.Files.Input;
using RiskGrpc.Files.Samples;
using RiskGrpc.V1;

namespace RiskGrpc.Cli.Commands;

/// <summary>Sends rows as they become available, a few batches ahead of the server's answers.</summary>
internal sealed class Upload(RiskClient client, EarlierPushes earlier, Origin origin, Terminal terminal)
{
    private const int BatchesAhead = 16;

    private readonly Queue<Task> _unanswered = [];
    private ExceptionDispatchInfo? _failure;
    private ulong _offset = earlier.Count;

    /// <summary>How many samples the server has acknowledged.</summary>
    public long Stored { get; private set; }

    /// <summary>The feed's counts after those samples.</summary>
    public FeedReport? Latest { get; private set; }

    /// <summary>Whatever ends it, the rows before that point are delivered, as far as the server allows.</summary>
    public async Task SendAsync(IEnumerable<Observation> rows, CancellationToken cancellation)
    {
        // A refusal must end the wait for a pipe's next line.
        using var stopping = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        using var pipe = new LivePipe<Observation>(rows, Batches.Size);
        var producer = client.CreateProducer(name: earlier.Producer);
        try
        {
            var burst = new List<Observation>();
            for (var isOpen = true; isOpen; burst.Clear())
            {
                isOpen = await Task.Run(() => pipe.TakeAvailable(burst, Batches.Size, stopping.Token), stopping.Token);

                // A pipe may never end, so its notes cannot wait for that.
                Array.ForEach(origin.TakeNotes(), terminal.Warn);
                var (lines, start) = (burst.Select(row => row.Line).ToArray(), 0);
                foreach (var batch in Batches.Of(burst, earlier.Feed))
                {
                    await EnqueueAsync(producer, batch, lines.AsMemory(start, batch.Losses.Count), stopping);
                    start += batch.Losses.Count;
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

    private async Task EnqueueAsync(
        Producer producer, Batch batch, ReadOnlyMemory<long> lines, CancellationTokenSource stopping)
    {
        if (_unanswered.Count == BatchesAhead)
        {
            await _unanswered.Peek().WaitAsync(stopping.Token);
            _ = _unanswered.Dequeue();
        }

        // With its offset stated, no batch can be stored after one that was refused.
        (batch.Offset, batch.FeedId) = (_offset, earlier.FeedId);
        var request = new PushRequest { Batches = { batch }, SkipReport = true };
        var response = await producer.EnqueueAsync(request, stopping.Token);
        _offset += (ulong)batch.Losses.Count;
        _unanswered.Enqueue(RecordAsync(response, _unanswered.LastOrDefault(), lines, stopping));
    }

    private async Task RecordAsync(
        Task<PushResponse> response, Task? previous, ReadOnlyMemory<long> lines, CancellationTokenSource stopping)
    {
        await (previous ?? Task.CompletedTask);
        try
        {
            var answer = await response;
            (Latest, Stored) = (answer.Report.Feeds.FirstOrDefault(), Stored + lines.Length);
            foreach (var happening in answer.Breaches)
            {
                terminal.Warn(string.Concat(LimitPages.Describe(happening).Select(cell => cell.Text)));
            }
        }
        catch (Exception failure)
        {
            _failure ??= ExceptionDispatchInfo.Capture(Placed(failure, lines.Span));
            await stopping.CancelAsync();
        }
    }

    // The server names a place in its batch, and says that it stored nothing of that batch.
    private Exception Placed(Exception failure, ReadOnlySpan<long> lines)
    {
        if (failure is not PushRejectedException { Rejection: var rejection })
        {
            return failure;
        }

        var place = origin.At(lines[0], lines[^1]);
        var cause = rejection.HasIndex && rejection.Index < (ulong)lines.Length && lines.Length > 1
            ? $" because of {origin.At(lines[(int)rejection.Index])}"
            : "";
        var message = $"{origin.Name}: the server refused {place}{cause}: {rejection.Message}";
        return new PushRejectedException(new Rejection(rejection) { Message = message });
    }
}
