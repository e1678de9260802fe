using RiskGrpc.Server.Queries;

namespace RiskGrpc.Server.Dashboard.Live;

/// <summary>A result that is computed again only when one of its feeds has changed.</summary>
/// <param name="viewer">Who asks.</param>
/// <param name="feeds">Every feed that it depends on. Missing ones have views that say so.</param>
/// <param name="query">Decides what the work costs.</param>
/// <param name="compute">The work, on the feeds at one instant.</param>
internal sealed class Recomputed<T>(Viewer viewer, string[] feeds, PreparedQuery query, Func<FeedView[], T> compute)
{
    private readonly Cooldown _cooldown = new(viewer);
    private (T Value, string Revisions)? _last;

    public static string Revisions(IEnumerable<FeedView> views) =>
        string.Join(' ', views.Select(view => $"{view.Id}/{view.Revision}"));

    public async Task<T> ReadAsync()
    {
        if (_last?.Revisions != await ReadAsync(Effort.Quick, Revisions))
        {
            await (query.NeedsPass ? _cooldown.ThenAsync(ComputeAsync) : ComputeAsync());
        }

        return _last!.Value.Value;
    }

    private async Task ComputeAsync() =>
        _last = await ReadAsync(Effort.Of(query), views => (compute(views), Revisions(views)));

    private ValueTask<TResult> ReadAsync<TResult>(Effort effort, Func<FeedView[], TResult> read) =>
        viewer.Engine.Reports.ReadAsync(viewer.Caller, feeds, effort, read, viewer.Leaving);
}
