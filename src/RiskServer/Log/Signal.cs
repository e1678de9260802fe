namespace RiskGrpc.Server.Log;

/// <summary>
/// A counter that can be waited on. Raising it costs the same however many wait, and queues nothing up.
/// </summary>
internal sealed class Signal
{
    private readonly Lock _gate = new();
    private TaskCompletionSource? _next;
    private long _version;

    public long Version => Volatile.Read(ref _version);

    /// <summary>Completes once the version is past the one that was seen.</summary>
    public Task WaitAsync(long seen, CancellationToken cancellation)
    {
        lock (_gate)
        {
            return _version > seen
                ? Task.CompletedTask
                : (_next ??= new(TaskCreationOptions.RunContinuationsAsynchronously)).Task.WaitAsync(cancellation);
        }
    }

    public void Raise()
    {
        TaskCompletionSource? waiting;
        lock (_gate)
        {
            _version++;
            (waiting, _next) = (_next, null);
        }

        if (waiting is not null)
        {
            ThreadPool.UnsafeQueueUserWorkItem(static waiting => waiting.SetResult(), waiting, preferLocal: false);
        }
    }
}
