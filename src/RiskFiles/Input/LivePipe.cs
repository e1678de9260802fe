using System.Collections.Concurrent;
using System.Diagnostics;
using System.Runtime.ExceptionServices;

namespace RiskGrpc.Files.Input;

/// <summary>Reads ahead on its own thread, so that the reader can tell a pause from an end.</summary>
internal sealed class LivePipe<T> : IDisposable
{
    private readonly BlockingCollection<T> _queue;
    private readonly CancellationTokenSource _abandoned = new();
    private ExceptionDispatchInfo? _failure;

    public LivePipe(IEnumerable<T> items, int capacity)
    {
        _queue = new(capacity);

        // Nothing interrupts a read of standard input, so the thread must not keep the process alive.
        new Thread(() => Pump(items)) { IsBackground = true }.Start();
    }

    /// <summary>Waits for an item, then takes more until there is a pause, time is up or the list is full.</summary>
    /// <returns>False once the source has ended. Its failure is thrown after the items that came before.</returns>
    public bool TakeBurst(List<T> list, int most, TimeSpan pause, TimeSpan longest, CancellationToken cancellation)
    {
        if (!_queue.TryTake(out var item, Timeout.Infinite, cancellation))
        {
            _failure?.Throw();
            return false;
        }

        var started = Stopwatch.GetTimestamp();
        do
        {
            list.Add(item);
        }
        while (list.Count < most && Stopwatch.GetElapsedTime(started) < longest
            && _queue.TryTake(out item, (int)pause.TotalMilliseconds, cancellation));

        return !_queue.IsCompleted || _failure is not null;
    }

    /// <summary>A burst that may last any time.</summary>
    public bool Take(List<T> list, int most, TimeSpan pause, CancellationToken cancellation) =>
        TakeBurst(list, most, pause, TimeSpan.MaxValue, cancellation);

    /// <summary>The items not yet taken, each as it comes.</summary>
    public IEnumerable<T> Rest(CancellationToken cancellation)
    {
        foreach (var item in _queue.GetConsumingEnumerable(cancellation))
        {
            yield return item;
        }

        _failure?.Throw();
    }

    // The queue is left to the collector, since the thread may still be using it.
    public void Dispose() => _abandoned.Cancel();

    private void Pump(IEnumerable<T> items)
    {
        try
        {
            foreach (var item in items)
            {
                _queue.Add(item, _abandoned.Token);
            }
        }
        catch (Exception exception)
        {
            _failure = ExceptionDispatchInfo.Capture(exception);
        }

        _queue.CompleteAdding();
    }
}
