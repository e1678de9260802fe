using RiskGrpc.Server.Model;

namespace RiskGrpc.Server.Storage;

/// <summary>A store could not be opened, read or written. The message is one line, and holds no secret.</summary>
internal sealed class StoreException(string message, Exception? cause = null) : Exception(message, cause)
{
    /// <summary>The failure came in a commit that may nevertheless have happened.</summary>
    public bool OutcomeUnknown { get; init; }
}

/// <summary>Turns a failed read of the store into a refusal.</summary>
internal static class StoreReads
{
    public static async Task<T> OrUnavailable<T>(this Task<T> read)
    {
        await ((Task)read).OrUnavailable();
        return await read;
    }

    public static async Task OrUnavailable(this Task read)
    {
        try
        {
            await read;
        }
        catch (StoreException failure)
        {
            throw RejectedException.StorageFailed(failure.Message);
        }
    }
}
