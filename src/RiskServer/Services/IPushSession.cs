using RiskGrpc.Server.Queries;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Services;

/// <summary>One stream of writes, which are answered in order.</summary>
internal interface IPushSession<TRequest, TResponse>
{
    /// <summary>A bound on the size of a report under the query in force, for requests like the last.</summary>
    int ReportBytes { get; }

    /// <summary>
    /// Answers a request. Calls may overlap, and take effect in the order in which they were made. It throws only when
    /// the stream must end, as after an unknown outcome, a cancellation, or on a server that is stopping.
    /// </summary>
    /// <param name="request">It must not change until the answer has come.</param>
    /// <param name="more">Another call follows at once, and may share this one's commit.</param>
    /// <param name="cancellation">Stops the report, and a write that is not yet queued. None is left half done.</param>
    /// <param name="throwsRefusal">A refusal is thrown too, and is not the response.</param>
    ValueTask<TResponse> PushAsync(
        TRequest request, bool more, CancellationToken cancellation, bool throwsRefusal = false);

    /// <summary>Ends a burst whose promised next call will not come.</summary>
    void Flush();
}

/// <summary>The query that stays in force on a stream until a request brings another.</summary>
internal sealed class StandingQuery(Func<Query, PreparedQuery> prepare)
{
    private PreparedQuery _query = PreparedQuery.CountsOnly;
    private Query? _asked;

    public PreparedQuery For(Query? asked)
    {
        if (asked is not null && !asked.Equals(_asked))
        {
            // If this one is refused, reports are counts only.
            (_query, _asked) = (PreparedQuery.CountsOnly, null);
            Query copy = asked.Clone();
            (_query, _asked) = (prepare(copy), copy);
        }

        return _query;
    }
}
