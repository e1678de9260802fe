using RiskGrpc.Server.Log;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Queries;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Services;

/// <summary>A report, with the id and revision of each feed that it read. A missing feed has an empty id.</summary>
internal sealed record Observation(Report Report, (string Id, long Revision)[] Feeds);

/// <summary>
/// One query, for all who watch it. A report is made only when some watcher is ready for it, one at a time, and never
/// twice for the same revisions.
/// </summary>
internal sealed class SharedWatch : IDisposable
{
    private readonly PreparedQuery _query;
    private readonly Caller _first;
    private readonly SubjectReader _reader;
    private readonly IDisposable _subscription;
    private readonly CancellationTokenSource _abandoned = new();
    private readonly Lock _gate = new();
    private (Task<Observation> Task, long Version)? _latest;
    private Observation? _last;

    /// <summary>Its long work counts against the share of its first watcher.</summary>
    public SharedWatch(Caller first, PreparedQuery query, SubjectReader reader, Subscriptions changes)
    {
        (_first, _query, _reader) = (first, query, reader);
        _subscription = changes.Add(query.Feeds, Changed);
    }

    public Signal Changed { get; } = new();

    /// <summary>Kept by whoever shares it out.</summary>
    public int Watchers { get; set; }

    /// <summary>
    /// An observation that includes every change up to a version of <see cref="Changed"/>, and its own version.
    /// </summary>
    public async Task<(Observation Observation, long Version)> ObserveAsync(long least, CancellationToken cancellation)
    {
        while (true)
        {
            (Task<Observation> Task, long Version) latest;
            TaskCompletionSource<Observation>? mine = null;
            lock (_gate)
            {
                if (_latest is not { } known || (known.Task.IsCompleted && known.Version < Changed.Version)
                    || known.Task.IsFaulted)
                {
                    mine = new(TaskCreationOptions.RunContinuationsAsynchronously);
                    _latest = (mine.Task, Changed.Version);
                }

                latest = _latest.Value;
            }

            if (mine is not null)
            {
                _ = ObserveForAllAsync(mine);
            }

            Observation observation = await latest.Task.WaitAsync(cancellation);
            if (latest.Version >= least)
            {
                return (observation, latest.Version);
            }
        }
    }

    public void Dispose()
    {
        _subscription.Dispose();
        _abandoned.Cancel();
    }

    private async Task ObserveForAllAsync(TaskCompletionSource<Observation> result)
    {
        try
        {
            _last = await _reader.ReadAsync(_first, _query.Feeds, Effort.Of(_query), Observe, _abandoned.Token);
            result.SetResult(_last);
        }
        catch (OperationCanceledException)
        {
            result.SetCanceled();
        }
        catch (Exception error)
        {
            result.SetException(error);
        }
    }

    private Observation Observe(FeedView[] views)
    {
        (string, long)[] feeds = Array.ConvertAll(views, view => (view.Id, view.Revision));
        return _last is not null && feeds.SequenceEqual(_last.Feeds)
            ? _last
            : new Observation(_query.Build(views, 0, _abandoned.Token), feeds);
    }
}
