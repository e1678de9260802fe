namespace RiskGrpc.Server.Access;

/// <summary>Sends a stream of the engine's to a client, with an empty message whenever it has been silent.</summary>
internal static class Heartbeats
{
    // A refusal comes within this, and can then still be the response's status. A stream with nothing to say yet is
    // opened after it, so that the client knows that it is connected.
    private static readonly TimeSpan OpeningWait = TimeSpan.FromMilliseconds(250);

    /// <summary>The next item is asked for only once the last is sent, so a slow reader holds one at most.</summary>
    public static async Task SendAsync<T>(
        RiskCall call, Func<CancellationToken, IAsyncEnumerable<T>> source, Func<Task> open, Func<T, Task> send)
        where T : new()
    {
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(call.Token);
        await using var items = source(ending.Token).GetAsyncEnumerator(ending.Token);
        var next = items.MoveNextAsync().AsTask();
        try
        {
            if (!await ArrivesAsync(next, OpeningWait, TimeProvider.System))
            {
                await open();
            }

            while (true)
            {
                if (!await ArrivesAsync(next, call.Runtime.Settings.HeartbeatInterval, call.Runtime.Time))
                {
                    await send(new T());
                }
                else if (await next)
                {
                    call.Token.ThrowIfCancellationRequested();
                    await send(items.Current);
                    next = items.MoveNextAsync().AsTask();
                }
                else
                {
                    return;
                }
            }
        }
        finally
        {
            // An enumerator cannot be disposed while it is moving.
            await ending.CancelAsync();
            await ((Task)next).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private static async ValueTask<bool> ArrivesAsync(Task next, TimeSpan within, TimeProvider time)
    {
        await next.WaitAsync(within, time).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return next.IsCompleted;
    }
}
