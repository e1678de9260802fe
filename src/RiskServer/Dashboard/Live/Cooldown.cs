namespace RiskGrpc.Server.Dashboard.Live;

/// <summary>Spaces out the repeats of costly work, of which one page does only a little at once.</summary>
internal sealed class Cooldown(Viewer viewer)
{
    private static readonly TimeSpan Longest = TimeSpan.FromSeconds(2);

    private Task _over = Task.CompletedTask;

    /// <summary>Does the work once three times as long as it last took has passed.</summary>
    public async Task ThenAsync(Func<Task> work)
    {
        await _over;
        await viewer.Costly.WaitAsync(viewer.Leaving);
        try
        {
            long started = viewer.Time.GetTimestamp();
            await work();
            TimeSpan pause = 3 * viewer.Time.GetElapsedTime(started);
            _over = Task.Delay(pause < Longest ? pause : Longest, viewer.Time, viewer.Leaving);
        }
        finally
        {
            viewer.Costly.Release();
        }
    }
}
