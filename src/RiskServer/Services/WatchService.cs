using System.Runtime.CompilerServices;
using Google.Protobuf.WellKnownTypes;
using RiskGrpc.Server.Log;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Queries;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Services;

/// <summary>
/// Streams reports. A watcher pulls the latest when it is ready for one, so a slow one has no queue to fill.
/// </summary>
internal sealed class WatchService(
    CommitLog log, SubjectReader reader, ReportService reports, ServerLimits quotas, TimeProvider time)
{
    private readonly Dictionary<string, SharedWatch> _byQuery = [];

    public async IAsyncEnumerable<WatchResponse> Watch(
        Caller caller, WatchRequest request, [EnumeratorCancellation] CancellationToken cancellation)
    {
        caller.Require(Role.Read);
        if (request.Query is { HasAsOfUnixNanos: true })
        {
            // The past does not change.
            EvaluateResponse then = await reports.EvaluateAsync(caller, new() { Query = request.Query }, cancellation);
            yield return new WatchResponse { Report = then.Report };
            yield break;
        }

        PreparedQuery query = caller.PrepareWithNodes(request.Query, quotas);
        if (query.Feeds.Length == 0 && !(request.Query?.Definitions.Count > 0))
        {
            throw RejectedException.Invalid("the query names nothing to watch; set its feeds");
        }

        TimeSpan leastInterval = Checked(request.MinInterval ?? new Duration());
        SharedWatch watch = Join(caller, query);
        try
        {
            // What others were last shown may lack a write that another replica has acknowledged.
            (await log.RunAsync(new ReadCommand(query.Feeds), cancellation)).Dispose();
            Observation? sent = null;
            while (true)
            {
                (Observation next, long version) = await watch.ObserveAsync(watch.Changed.Version, cancellation);
                bool waiting = sent is null && next.Feeds.Length > 0 && next.Feeds.All(feed => feed.Id.Length == 0);
                if (!waiting && !ReferenceEquals(next, sent))
                {
                    yield return Response(query, sent, next);
                    sent = next;
                    await Task.Delay(leastInterval, time, cancellation);
                }

                await watch.Changed.WaitAsync(version, cancellation);
            }
        }
        finally
        {
            Leave(KeyOf(caller, query), watch);
        }
    }

    private static TimeSpan Checked(Duration interval) =>
        interval is { Seconds: >= 0 and < 86_400, Nanos: >= 0 and < 1_000_000_000 } or { Seconds: 86_400, Nanos: 0 }
            ? interval.ToTimeSpan()
            : throw RejectedException.Invalid("min_interval lies between 0 and a day");

    private static WatchResponse Response(PreparedQuery query, Observation? before, Observation now)
    {
        var response = new WatchResponse { Report = now.Report };
        for (int i = 0; i < before?.Feeds.Length; i++)
        {
            if (before.Feeds[i].Id.Length > 0 && before.Feeds[i].Id != now.Feeds[i].Id)
            {
                response.DeletedFeeds.Add(query.Feeds[i]);
            }
        }

        return response;
    }

    // A name that the key covers only while it is a node's is checked at each read, for the watch's first caller.
    private static string KeyOf(Caller caller, PreparedQuery query) =>
        query.Feeds.All(caller.Sees) ? query.Key : $"{query.Key} {caller.Key} {caller.Prefix}";

    private SharedWatch Join(Caller caller, PreparedQuery query)
    {
        string key = KeyOf(caller, query);
        lock (_byQuery)
        {
            if (!_byQuery.TryGetValue(key, out SharedWatch? watch))
            {
                _byQuery.Add(key, watch = new SharedWatch(caller, query, reader, log.Table.Changes));
            }

            watch.Watchers++;
            return watch;
        }
    }

    private void Leave(string key, SharedWatch watch)
    {
        lock (_byQuery)
        {
            if (--watch.Watchers > 0)
            {
                return;
            }

            _byQuery.Remove(key);
        }

        watch.Dispose();
    }
}
