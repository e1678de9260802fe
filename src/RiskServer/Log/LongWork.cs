namespace RiskGrpc.Server.Log;

/// <summary>
/// Slow work runs on threads of its own, because a few long jobs in the thread pool would leave no thread for anyone's
/// pushes.
/// </summary>
internal static class LongWork
{
    /// <summary>A pass over so few samples costs less than starting a thread.</summary>
    public const int SmallWindow = 4096;

    public static Task<T> OnOwnThread<T>(Func<T> work) => Task.Factory.StartNew(
        work,
        CancellationToken.None,
        TaskCreationOptions.LongRunning | TaskCreationOptions.RunContinuationsAsynchronously,
        TaskScheduler.Default);
}
