using RiskGrpc.Server.Model;

namespace RiskGrpc.Server.Dashboard.Live;

/// <summary>
/// The latest result of a read that may be slow, and its age. A frame waits only briefly for its reads, so that one
/// busy feed or costly measure delays nothing else on the page.
/// </summary>
/// <param name="read">The read.</param>
/// <param name="time">The clock.</param>
/// <param name="pauses">Whether to leave nine times as long as a read took before the next, up to 1.5 seconds.</param>
internal sealed class Reading<T>(Func<Task<T>> read, TimeProvider time, bool pauses)
    where T : class?
{
    private Task _running = Task.CompletedTask;
    private long _pausedUntil = long.MinValue;

    public Result<T> Latest { get => Volatile.Read(ref field); private set => Volatile.Write(ref field, value); } =
        new(null, null, time.GetTimestamp());

    /// <summary>Starts the read unless it is under way, and gives its end. One caller at a time.</summary>
    public Task RefreshAsync() =>
        _running.IsCompletedSuccessfully && time.GetTimestamp() >= _pausedUntil
            ? _running = Task.Run(RunAsync)
            : _running;

    private async Task RunAsync()
    {
        long started = time.GetTimestamp();
        try
        {
            Latest = new Result<T>(await read(), null, started);
        }
        catch (RejectedException refusal)
        {
            Latest = Latest with { Problem = refusal.Message };
        }

        if (pauses)
        {
            long now = time.GetTimestamp();
            _pausedUntil = now + Math.Min(9 * (now - started), time.TimestampFrequency * 3 / 2);
        }
    }
}

/// <summary>How a read stands, whatever it found.</summary>
internal interface IReadResult
{
    string? Problem { get; }

    /// <summary>Its age, if it is too old to be called live.</summary>
    int? SecondsBehind(TimeProvider time);
}

/// <summary>What a read last found.</summary>
/// <param name="Value">Null until a read has succeeded.</param>
/// <param name="Problem">Why the reads since then were refused, if they were.</param>
/// <param name="Timestamp">When that read began: the value includes every change before it.</param>
internal sealed record Result<T>(T? Value, string? Problem, long Timestamp) : IReadResult
    where T : class?
{
    private static readonly TimeSpan Current = TimeSpan.FromSeconds(3);

    public int? SecondsBehind(TimeProvider time) =>
        time.GetElapsedTime(Timestamp) is var age && age > Current ? (int)age.TotalSeconds : null;
}
