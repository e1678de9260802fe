using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using RiskGrpc.Server.Limits;
using RiskGrpc.Server.Log;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Storage;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Services;

/// <summary>
/// Lists the limits of every subject with a prefix, each as of its last check. A single server takes no lock for it,
/// and a replica one at a time, so it makes no feed wait for another.
/// </summary>
internal sealed class LimitListing(CommitLog log, ServerLimits quotas)
{
    private const int MostOnPage = 1000;
    private const int MachinesPerRead = 1000;

    // A replica must load a machine to see its limits. It does not load an unchanged one again.
    private readonly ConcurrentDictionary<string, (long Id, long Revision, LimitState[] States)> _seen = [];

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
            if (await log.ListAsync(MachineKind.Book, name, "", 1, cancellation) is [var book] && book.Name == name)
            {
                yield return (name, await ReadAsync(name, cancellation));
            }
        }

        if (resumed?.StartsWith(prefix, StringComparison.Ordinal) == true)
        {
            yield return (resumed, await ReadAsync(resumed, cancellation));
        }

        for (string? after = resumed ?? ""; after is not null;)
        {
            var found = await log.ListAsync(kind: null, prefix, after, MachinesPerRead, cancellation);
            foreach ((string name, StateMachine? machine, ListedMachine? listed) in found)
            {
                yield return (name, listed is null ? StatesOf(machine) : await RecallAsync(listed, cancellation));
            }

            after = found.Count == MachinesPerRead ? found[^1].Name : null;
        }
    }

    private async ValueTask<LimitState[]> RecallAsync(ListedMachine listed, CancellationToken cancellation)
    {
        string name = listed.Row.Name;
        if (_seen.TryGetValue(name, out var seen) && (seen.Id, seen.Revision) == (listed.Row.Id, listed.Revision)
            && log.Table.Find(name) is not { IsBroken: true })
        {
            return seen.States;
        }

        // Deleted machines leave their names behind.
        if (_seen.Count > 2L * quotas.MaxFeeds)
        {
            _seen.Clear();
        }

        LimitState[] states = await ReadAsync(name, cancellation);
        if (!states.Any(state => state.IsUnknown))
        {
            _seen[name] = (listed.Row.Id, listed.Revision, states);
        }

        return states;
    }

    private async ValueTask<LimitState[]> ReadAsync(string name, CancellationToken cancellation)
    {
        try
        {
            using Outcome read = await log.RunAsync(new ReadCommand([name]) { AcceptsBroken = true }, cancellation);
            return read.Machines[0]?.Name == name ? StatesOf(read.Machines[0]) : [];
        }
        catch (RejectedException refusal) when (log.IsCurrent && !log.IsStopping)
        {
            // One feed that cannot be loaded must hide neither the others' limits, nor that its own are unknown.
            return [new(name, new RiskLimit("", "", 0), false, null, refusal.Message, 0, IsUnknown: true)];
        }
    }

    private static LimitState[] StatesOf(StateMachine? machine)
    {
        IEnumerable<LimitState> states = (machine as ILimitedSubjects)?.LimitStates(machine!.Name, beneath: true) ?? [];
        if (machine is { IsBroken: true })
        {
            string note = Repairs.Problem(machine);
            states = states.Select(state => state with { IsUnknown = true, Value = null, Note = note });
        }

        return [.. states.OrderBy(state => state.Subject, Names.Order).ThenBy(state => state.Limit.Name, Names.Order)];
    }

    /// <summary>The last limit of a page.</summary>
    private sealed record Place(string Machine, string Subject, string Limit)
    {
        public bool Precedes(LimitState state) =>
            (Subject == state.Subject ? Names.Compare(Limit, state.Limit.Name) : Names.Compare(Subject, state.Subject))
            < 0;
    }
}
