using RiskGrpc.Server.Model;

namespace RiskGrpc.Server.Services;

/// <summary>For reads that an answer can do without, and must not wait for too long.</summary>
internal static class Deadline
{
    /// <summary>
    /// The result, or null if the read is refused or the deadline passes. A read that cannot be cancelled, such as one
    /// that waits for a lock or a load, goes on by itself.
    /// </summary>
    public static async ValueTask<T?> TryAsync<T>(ValueTask<T> read, CancellationToken deadline)
        where T : class
    {
        try
        {
            return await read.AsTask().WaitAsync(deadline);
        }
        catch (Exception failure) when (failure is RejectedException or OperationCanceledException)
        {
            return null;
        }
    }
}
