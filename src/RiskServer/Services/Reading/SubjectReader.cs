using RiskGrpc.Server.Log;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Queries;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Services;

/// <summary>
/// Reads subjects so as to hold up as few others as possible: quick work at once, and slow work on a thread of its own,
/// within its caller's share of those and within the memory budget.
/// </summary>
internal sealed class SubjectReader(CommitLog log)
{
    private static readonly Effort Exporting =
        new(NeedsPass: true, IsLong: false) { Each = size => size.Pass, NeverCopies = true };

    // Separate, because a reader waits for its locks holding a permit, and a writer for its permit holding locks; and
    // because an export keeps its permit for as long as its client takes.
    private readonly FairPermits _readers = new(), _writers = new(), _exports = new();

    private MemoryBudget Budget => log.Table.Budget;

    /// <summary>Reads some subjects at one instant. Missing ones have views that say so.</summary>
    /// <param name="caller">Whose share of long work it takes.</param>
    /// <param name="names">The subjects, which the caller is known to be allowed if they are nodes.</param>
    /// <param name="effort">What the reading takes.</param>
    /// <param name="read">
    /// The reading. It may be given up and begun again, so it must change nothing until its end.
    /// </param>
    /// <param name="cancellation">Gives up waiting.</param>
    /// <param name="reserved">From <see cref="ReserveAsync"/>, if the caller has begun long work already.</param>
    /// <param name="witness">Shown the machines under their locks. Its last call is at the reading's instant.</param>
    public async ValueTask<T> ReadAsync<T>(
        Caller caller,
        string[] names,
        Effort effort,
        Func<FeedView[], T> read,
        CancellationToken cancellation,
        Workspace? reserved = null,
        Action<StateMachine?[]>? witness = null)
    {
        (T result, Workspace? workspace) =
            await RunAsync(caller, names, effort, (views, _) => read(views), _readers, reserved, witness, cancellation);
        workspace?.Dispose();
        return result;
    }

    /// <summary>Waits for room for long work that has data of its own, and will then read these subjects.</summary>
    public ValueTask<Workspace> ReserveAsync(
        Caller caller, string[] names, Effort effort, long ownBytes, CancellationToken cancellation)
    {
        double bytes = names.Select(name => LockedSubjects.SizeOf(log.Table.FindOwner(name), name))
            .Sum(size => size.CopyBytes + effort.WorkOn(size.Data).Bytes);
        return WaitForRoomAsync(_readers, caller, (long)bytes, ownBytes, cancellation);
    }

    /// <summary>Copies a subject's samples. A large copy comes with a workspace, to dispose once it is sent.</summary>
    public async Task<(T Copy, IDisposable? Workspace)> ExportAsync<T>(
        Caller caller, string name, Func<StateMachine?, T> copy, CancellationToken cancellation) =>
        await RunAsync(
            caller, [name], Exporting, (_, machines) => copy(machines[0]), _exports, null, null, cancellation);

    /// <summary>The counts that answer a write. Releases its locks.</summary>
    public static Report Counts(Outcome write, int written, PreparedQuery query)
    {
        using (write)
        {
            return query.BuildCounts(LockedSubjects.ViewsOf(write), written);
        }
    }

    /// <summary>The report that answers a write, of which the first names were written. Releases its locks.</summary>
    public ValueTask<Report> ReportAsync(
        Caller caller, Outcome write, int written, PreparedQuery query, CancellationToken cancellation,
        Func<int, FeedView>? viewAt = null)
    {
        SlowRead? slow = null;
        try
        {
            var asked = new Asked(query, written, cancellation);
            var subjects = new LockedSubjects(write, log.Repairs, viewAt);
            slow = subjects.TryRead(Effort.Of(query), 0, asked, Build, out Report report);
            return slow is null ? new(report) : ReportSlowlyAsync(caller, write, subjects, slow, asked);
        }
        finally
        {
            if (slow is null)
            {
                write.Dispose();
            }
        }
    }

    private static Report Build(FeedView[] views, Asked asked) =>
        asked.Query.Build(views, asked.Written, asked.Cancellation);

    // The write is committed, so it cannot be refused, and it holds locks, so it cannot wait for readers' memory.
    private async ValueTask<Report> ReportSlowlyAsync(
        Caller caller, Outcome write, LockedSubjects subjects, SlowRead plan, Asked asked)
    {
        using (write)
        using (await _writers.AcquireAsync(caller.Party, asked.Cancellation))
        {
            for (int attempt = 1; ; attempt++)
            {
                using MemoryBudget.Lease? lease = Budget.TryLease(plan.Bytes);
                if (lease is null)
                {
                    string note = Notes.Failure(Budget.RefuseRead(plan.Bytes));
                    return asked.Query.BuildWithout(subjects.Views(), asked.Written, note);
                }

                if (plan.Sort is null)
                {
                    return await subjects.ReadAsync(plan, asked, Build);
                }

                await subjects.SortAsync(plan, releasesOthers: false);
                if (subjects.TryRead(Effort.Of(asked.Query), attempt, asked, Build, out Report report) is not { } next)
                {
                    return report;
                }

                plan = next;
            }
        }
    }

    /// <summary>Gives the result, and the workspace that it took, which the caller must dispose.</summary>
    private async ValueTask<(T, Workspace?)> RunAsync<T>(
        Caller caller,
        string[] names,
        Effort effort,
        Func<FeedView[], StateMachine?[], T> read,
        FairPermits permits,
        Workspace? reserved,
        Action<StateMachine?[]>? witness,
        CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        var command =
            new ReadCommand(names, (machine, name) => effort.LockedWork(LockedSubjects.SizeOf(machine, name)));
        Workspace? taken = null;
        try
        {
            for (int attempt = 0; ; attempt++)
            {
                SlowRead? slow;
                using (Outcome held = await log.RunAsync(command, cancellation))
                {
                    // Only now is it known which names are nodes, which a key may cover where it would see no feed.
                    for (int i = 0; i < names.Length; i++)
                    {
                        caller.RequireOwned(names[i], held.Machines[i]);
                    }

                    witness?.Invoke(held.Machines);
                    var subjects = new LockedSubjects(held, log.Repairs);
                    slow = subjects.TryRead(effort, attempt, held.Machines, read, out T result);
                    if (slow is null)
                    {
                        return (result, taken);
                    }

                    if ((reserved ?? (taken ??= TryReserve(permits, caller, slow.Bytes))) is { } workspace)
                    {
                        workspace.Require(slow.Bytes);
                        if (slow.Sort is null)
                        {
                            return (await subjects.ReadAsync(slow, held.Machines, read), taken);
                        }

                        await subjects.SortAsync(slow, releasesOthers: true);

                        // What follows may need more, and must be free to wait for it.
                        taken?.Dispose();
                        taken = null;
                        continue;
                    }
                }

                // Waiting for room must not keep the subjects' writers waiting.
                taken = await WaitForRoomAsync(permits, caller, slow.Bytes, ownBytes: 0, cancellation);
            }
        }
        catch
        {
            taken?.Dispose();
            throw;
        }
    }

    private async ValueTask<Workspace> WaitForRoomAsync(
        FairPermits permits, Caller caller, long bytes, long ownBytes, CancellationToken cancellation)
    {
        IDisposable permit = await permits.AcquireAsync(caller.Party, cancellation);
        try
        {
            return new Workspace(Budget, permit, await Budget.LeaseAsync(bytes + ownBytes, cancellation), ownBytes);
        }
        catch
        {
            permit.Dispose();
            throw;
        }
    }

    private Workspace? TryReserve(FairPermits permits, Caller caller, long bytes)
    {
        IDisposable? permit = permits.TryAcquire(caller.Party);
        if (permit is not null && Budget.TryLease(bytes) is { } lease)
        {
            return new Workspace(Budget, permit, lease);
        }

        permit?.Dispose();
        return null;
    }

    private readonly record struct Asked(PreparedQuery Query, int Written, CancellationToken Cancellation);
}
