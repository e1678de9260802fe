using System.Runtime.CompilerServices;
using RiskGrpc.Server.Model;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Services;

/// <summary>
/// Lists the limits of every subject with a prefix, each as of its last check. A single server takes no lock for it,
/// and a replica one at a time, so it makes no feed wait for another.
/// </summary>
internal sealed class LimitListing(StatisticsReader statistics, ServerLimits quotas)
{
    private const int MostOnPage = 1000;

    public async ValueTask<ListLimitsResponse> PageAsync(
        Caller caller, ListLimitsRequest request, CancellationToken cancellation)
    {
        if (request.Feed.Length > 0 || request.IncludeBeneath)
        {
            throw RejectedException.Invalid("prefix takes the place of feed and include_beneath; set one or the other");
        }

        Place? after = Pages.Read(request.PageToken, "limits")?.Split('\n') switch
        {
            null => null,
            [var machine, var subject, var limit] => new Place(machine, subject, limit),
            _ => throw Pages.BadToken(),
        };
        int size = Pages.Size(request.PageSize, MostOnPage);
        List<(string Machine, LimitState State)> found =
            await ListAsync(caller, request.Prefix, after, cancellation).Take(size + 1).ToListAsync(cancellation);
        var response = new ListLimitsResponse { Limits = { found.Take(size).Select(one => one.State.ToMessage()) } };
        if (found.Count > size)
        {
            (string machine, LimitState last) = found[size - 1];
            response.NextPageToken = Pages.Token("limits", $"{machine}\n{last.Subject}\n{last.Limit.Name}");
        }

        return response;
    }

    /// <summary>The limits that are breached or unknown.</summary>
    public ValueTask<LimitStatus[]> AlarmsAsync(Caller caller, string prefix, CancellationToken cancellation) =>
        ListAsync(caller, prefix, after: null, cancellation)
            .Where(one => one.State.Breached || one.State.IsUnknown)
            .Select(one => one.State.ToMessage())
            .ToArrayAsync(cancellation);

    private async IAsyncEnumerable<(string Machine, LimitState State)> ListAsync(
        Caller caller, string asked, Place? after, [EnumeratorCancellation] CancellationToken cancellation)
    {
        string? visible = caller.RequireListing(asked, quotas);
        if (visible is not { } prefix)
        {
            yield break;
        }

        await foreach ((string machine, LimitState[] states) in MachinesAsync(prefix, after?.Machine, cancellation))
        {
            foreach (LimitState state in states)
            {
                if (state.Subject.StartsWith(asked, StringComparison.Ordinal) && caller.Covers(state.Subject)
                    && (machine != after?.Machine || after.Precedes(state)))
                {
                    yield return (machine, state);
                }
            }
        }
    }

    /// <summary>The machines with a prefix, by name, beginning with the one that the last page ended in.</summary>
    private async IAsyncEnumerable<(string Name, LimitState[] States)> MachinesAsync(
        string prefix, string? resumed, [EnumeratorCancellation] CancellationToken cancellation)
    {
        // A book whose name is a leading part of the prefix has nodes under it. A feed with such a name has not.
        foreach (string name in Names.Ancestors(prefix).Where(name => Names.Compare(name, resumed ?? "") >= 0))
        {
            if (await statistics.FindBookAsync(name, cancellation) is not null)
            {
                yield return (name, StatesOf(await statistics.ReadAsync(name, cancellation)));
            }
        }

        if (resumed?.StartsWith(prefix, StringComparison.Ordinal) == true)
        {
            yield return (resumed, StatesOf(await statistics.ReadAsync(resumed, cancellation)));
        }

        await foreach (var (name, machine, listed) in statistics.ListLimitedAsync(prefix, resumed ?? "", cancellation))
        {
            if (listed is { MayHaveLimits: true })
            {
                yield return (name, StatesOf(await statistics.RecallAsync(listed, cancellation)));
            }
            else if (machine is { Metadata.HasLimits: true })
            {
                yield return (name, StatesOf(FeedStatistics.Of(machine)));
            }
        }
    }

    private static LimitState[] StatesOf(FeedStatistics[] subjects) =>
    [
        .. subjects.SelectMany(subject => subject.Limits)
            .OrderBy(state => state.Subject, Names.Order).ThenBy(state => state.Limit.Name, Names.Order),
    ];

    /// <summary>The last limit of a page.</summary>
    private sealed record Place(string Machine, string Subject, string Limit)
    {
        public bool Precedes(LimitState state) =>
            (Subject == state.Subject ? Names.Compare(Limit, state.Limit.Name) : Names.Compare(Subject, state.Subject))
            < 0;
    }
}
