using RiskGrpc.Server.Model;
using RiskGrpc.Server.Services;

namespace RiskGrpc.Server.Dashboard.Live;

/// <summary>Who is looking at a page. It reads through the engine, so a key sees what the API shows it.</summary>
/// <param name="Engine">What is read.</param>
/// <param name="Caller">The page's key.</param>
/// <param name="Time">The clock for ages and pauses.</param>
/// <param name="Leaving">Cancelled when the page goes.</param>
internal sealed record Viewer(RiskEngine Engine, Caller Caller, TimeProvider Time, CancellationToken Leaving)
{
    /// <summary>Bounds the costly work that the page does at once.</summary>
    public SemaphoreSlim Costly { get; } = new(2);

    public Reading<T> Reading<T>(Func<Task<T>> read)
        where T : class? => new(read, Time, pauses: false);

    /// <summary>A reading of all the feeds, which is made less often where they are many.</summary>
    public Reading<T> Survey<T>(Func<Task<T>> read)
        where T : class? => new(read, Time, pauses: true);

    /// <summary>Waits for reads, but only so long. A read that failed unexpectedly throws here.</summary>
    public async Task AwaitAsync(IEnumerable<Task> reads, TimeSpan patience)
    {
        try
        {
            await Task.WhenAll(reads).WaitAsync(patience, Time, Leaving);
        }
        catch (TimeoutException)
        {
            // They go on, and a later frame has their results.
        }
    }
}
