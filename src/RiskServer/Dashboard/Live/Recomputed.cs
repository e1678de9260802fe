using RiskGrpc.Server.Queries;

namespace RiskGrpc.Server.Dashboard.Live;

/// <summary>A result that is computed again only when one of its feeds has changed.</summary>
/// <param name="viewer">Who asks.</param>
/// <param name="feeds">Every feed that it depends on. Missing ones have views that say so.</param>
/// <param name="query">Decides what the work costs.</param>
/// <param name="costly">Bounds the passes over windows that one page makes at once.</param>
/// <param name="compute">The work, on the feeds at one instant.</param>
internal sealed class Recomputed<T>(
    Viewer viewer, string[] feeds, PreparedQuery query, SemaphoreSlim costly, Func<FeedView[], T> compute)
{
    private static readonly TimeSpan LongestRest = TimeSpan.FromSeconds(2);

    private (T Value, string Revisions)? _last;
    private Task _rest = Task.CompletedTask;

    public static string Revisions(IEnumerable<FeedView> views) =>
        string.Join(' ', views.Select(view => $"{view.Id}/{view.Revision}"));

    public async Task<T> ReadAsync()
    {
        if (_last?.Revisions != await ReadAsync(Effort.Quick, Revisions))
        {
            await (query.NeedsPass ? ComputeInTurnAsync() : ComputeAsync());
        }

        return _last!.Value.Value;
    }

    private async Task ComputeInTurnAsync()
    {
        await _rest;
        await costly.WaitAsync(viewer.Leaving);
        try
        {
            long started = viewer.Time.GetTimestamp();
            await ComputeAsync();
            TimeSpan rest = 3 * viewer.Time.GetElapsedTime(started);
            _rest = Task.Delay(rest < LongestRest ? rest : LongestRest, viewer.Time, viewer.Leaving);
        }
        finally
        {
            costly.Release();
        }
    }

    private async Task ComputeAsync() =>
        _last = await ReadAsync(Effort.Of(query), views => (compute(views), Revisions(views)));

    private ValueTask<TResult> ReadAsync<TResult>(Effort effort, Func<FeedView[], TResult> read) =>
        viewer.Engine.Reports.ReadAsync(viewer.Caller, feeds, effort, read, viewer.Leaving);
}
