using System.Threading.Channels;
using RiskGrpc.Server.Model;

namespace RiskGrpc.Server.Log;

/// <summary>
/// Gathers commands into groups, one group at a time: whatever arrives during a commit shares the next. A caller
/// that finds the queue idle commits on its own thread, so a lone writer pays for no thread hop.
/// </summary>
internal sealed class CommitQueue : IAsyncDisposable
{
    private const int Capacity = 4096;
    private const int MostCommands = 1024;

    // About a megabyte, beyond which a group would keep other writers waiting for little gain.
    private const long MostValues = 1 << 17;

    private readonly Channel<Submission> _waiting = Channel.CreateBounded<Submission>(Capacity);
    private readonly List<Submission> _group = [];
    private readonly Func<List<Submission>, CommitQueue, ValueTask> _commit;
    private readonly TaskCompletionSource _drained = new(TaskCreationOptions.RunContinuationsAsynchronously);

    // A store that blocks gets a thread for when it is busy, so that it takes none from the requests.
    private readonly SemaphoreSlim? _wakeThread;
    private int _leading;
    private volatile bool _busy, _stopping;

    /// <param name="commit">Settles every command of a group. It must not throw.</param>
    /// <param name="blocks">Whether that holds its thread while it waits for the disk.</param>
    public CommitQueue(Func<List<Submission>, CommitQueue, ValueTask> commit, bool blocks)
    {
        _commit = commit;
        if (blocks)
        {
            _wakeThread = new SemaphoreSlim(0);
            new Thread(ServeOnOwnThread) { IsBackground = true, Name = "RiskGrpc commits" }.UnsafeStart();
        }
    }

    /// <summary>
    /// Queues a command behind all earlier ones. Nothing happens before the next <see cref="Flush"/>.
    /// </summary>
    public void Add(Submission submission)
    {
        if (!_waiting.Writer.TryWrite(submission))
        {
            _ = AddWhenThereIsRoomAsync(submission);
        }
    }

    public void Flush()
    {
        if (!TryLead())
        {
            return;
        }

        if (_busy && _wakeThread is not null)
        {
            _wakeThread.Release();
        }
        else
        {
            _ = LeadAsync(borrowedThread: _wakeThread is not null);
        }
    }

    /// <summary>
    /// Fills a group with what is waiting. Only whoever is committing calls this. False if it is empty.
    /// </summary>
    public bool TakeMore(List<Submission> group)
    {
        long values = 0;
        for (int taken = 0; taken < MostCommands && values < MostValues; taken++)
        {
            if (!_waiting.Reader.TryRead(out Submission? next))
            {
                break;
            }

            group.Add(next);
            values += next.Command.Size;
        }

        return group.Count > 0;
    }

    /// <summary>Commits what is queued, and refuses anything later.</summary>
    public async ValueTask DisposeAsync()
    {
        _waiting.Writer.TryComplete();
        _stopping = true;
        Flush();
        await _drained.Task;
        _wakeThread?.Release();
    }

    private async Task AddWhenThereIsRoomAsync(Submission submission)
    {
        try
        {
            ValueTask added = _waiting.Writer.WriteAsync(submission);
            Flush();
            await added;
        }
        catch (ChannelClosedException)
        {
            submission.Refuse(RejectedException.Stopping());
        }
    }

    private bool TryLead() => Interlocked.Exchange(ref _leading, 1) == 0;

    private async Task LeadAsync(bool borrowedThread)
    {
        do
        {
            while (TakeMore(_group))
            {
                await _commit(_group, this);
                _busy = _group.Count > 1;
                _group.Clear();
                if (borrowedThread && _waiting.Reader.TryPeek(out _))
                {
                    _wakeThread!.Release();
                    return;
                }
            }

            if (_stopping && !_waiting.Reader.TryPeek(out _))
            {
                // The lead is never given up again.
                _drained.SetResult();
                return;
            }

            Interlocked.Exchange(ref _leading, 0);
        }
        while ((_stopping || _waiting.Reader.TryPeek(out _)) && TryLead());
    }

    private void ServeOnOwnThread()
    {
        while (_wakeThread!.Wait(Timeout.Infinite) && !_drained.Task.IsCompleted)
        {
            LeadAsync(borrowedThread: false).GetAwaiter().GetResult();
        }
    }
}
