namespace RiskGrpc.Server.Model;

/// <summary>
/// Slow work runs on threads of its own, because a few long jobs in the thread pool would leave no thread for anyone's
/// pushes.
/// </summary>
internal static class LongWork
{
    /// <summary>Work that is estimated to take no longer is done wherever it comes up.</summary>
    public const double QuickNanoseconds = 1e6;

    /// <summary>The same as a number of values to pass over, which is the unit of work in the log.</summary>
    public const int SmallWindow = 4096;

    public static long ValuesIn(double nanoseconds) =>
        (long)Math.Min(nanoseconds * SmallWindow / QuickNanoseconds, 1e12);

    public static Task<T> OnOwnThread<T>(Func<T> work) => Task.Factory.StartNew(
        work,
        CancellationToken.None,
        TaskCreationOptions.LongRunning | TaskCreationOptions.RunContinuationsAsynchronously,
        TaskScheduler.Default);
}
