using RiskGrpc.Server.Log;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Queries;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Services;

/// <summary>
/// Reads subjects so as to hold up as few others as possible: quick work under their locks, slow work on copies, within
/// the memory budget.
/// </summary>
internal sealed class SubjectReader(CommitLog log)
{
    // Separate, because a reader waits for its locks holding a permit, and a writer for its permit holding locks; and
    // because an export keeps its permit for as long as its client takes.
    private readonly FairPermits _readers = new(), _writers = new(), _exports = new();

    private MemoryBudget Budget => log.Table.Budget;

    /// <summary>The counts that answer a write. Releases its locks.</summary>
    public static Report Counts(Outcome write, int written, PreparedQuery query)
    {
        using (write)
        {
            return query.BuildCounts(Views(write), written);
        }
    }

    /// <summary>Reads some subjects at one instant. Missing ones have views that say so.</summary>
    /// <param name="caller">Whose share of long work it takes.</param>
    /// <param name="names">The subjects, which the caller is known to be allowed.</param>
    /// <param name="effort">What the reading takes.</param>
    /// <param name="read">The reading.</param>
    /// <param name="cancellation">Gives up waiting.</param>
    /// <param name="reserved">From <see cref="ReserveAsync"/>, if the caller has begun long work already.</param>
    public async ValueTask<T> ReadAsync<T>(
        Caller caller,
        string[] names,
        Effort effort,
        Func<FeedView[], T> read,
        CancellationToken cancellation,
        Workspace? reserved = null)
    {
        (Outcome held, Workspace? workspace) =
            await EnterAsync(caller, names, effort, _readers, reserved, cancellation);
        using (held)
        using (reserved is null ? workspace : null)
        {
            return workspace is null
                ? InPlace(held, () => read(Views(held)))
                : await LongWork.OnOwnThread(() => read(Copies(held)));
        }
    }

    /// <summary>Waits for room for long work that has data of its own, and will then read these subjects.</summary>
    public ValueTask<Workspace> ReserveAsync(
        Caller caller, string[] names, Effort effort, long ownBytes, CancellationToken cancellation) =>
        WaitForRoomAsync(
            _readers,
            caller,
            effort.NeedsPass ? BytesFor(effort, names, Array.ConvertAll(names, log.Table.FindOwner)) : 0,
            ownBytes,
            cancellation);

    /// <summary>
    /// Copies a subject's samples. A large copy comes with a workspace, to dispose once it has been sent.
    /// </summary>
    public async Task<(T Copy, IDisposable? Workspace)> ExportAsync<T>(
        Caller caller, string name, Func<StateMachine?, T> copy, CancellationToken cancellation)
    {
        (Outcome held, Workspace? workspace) =
            await EnterAsync(caller, [name], Effort.Pass, _exports, null, cancellation);
        try
        {
            StateMachine? machine = held.Machines[0];
            return (workspace is null ? copy(machine) : await LongWork.OnOwnThread(() => copy(machine)), workspace);
        }
        catch
        {
            workspace?.Dispose();
            throw;
        }
        finally
        {
            held.Dispose();
        }
    }

    /// <summary>The report that answers a write, of which the first names were written. Releases its locks.</summary>
    public ValueTask<Report> ReportAsync(
        Caller caller, Outcome write, int written, PreparedQuery query, CancellationToken cancellation)
    {
        if (query.NeedsPass && Effort.Of(query).IsSlowOn(Samples(write)))
        {
            return ReportSlowlyAsync(caller, write, written, query, cancellation);
        }

        using (write)
        {
            try
            {
                return new ValueTask<Report>(query.Build(Views(write), written, cancellation));
            }
            catch (OutOfMemoryException error)
            {
                Break(write, error);
                throw new OutcomeUnknownException("the server ran out of memory");
            }
        }
    }

    private static FeedView ViewOf(StateMachine? machine, string name) =>
        machine is ISubjects subjects ? subjects.View(name) : FeedView.Missing(name);

    private static SubjectSize SizeOf(StateMachine? machine, string name) =>
        (machine as ISubjects)?.SizeOf(name) ?? default;

    private static FeedView[] Views(Outcome held)
    {
        var views = new FeedView[held.Names.Length];
        for (int i = 0; i < views.Length; i++)
        {
            views[i] = ViewOf(held.Machines[i], held.Names[i]);
        }

        return views;
    }

    private static long Samples(Outcome held) => held.Machines.Zip(held.Names, SizeOf).Sum(size => size.Samples);

    private static long BytesFor(Effort effort, string[] names, StateMachine?[] machines) =>
        machines.Zip(names, SizeOf).Sum(size => size.CopyBytes + (size.Samples * effort.ScratchPerSample));

    // The smallest first, and each is released once it is copied, so that it does not wait for a large neighbour's
    // copy.
    private FeedView[] Copies(Outcome held)
    {
        var copies = new FeedView[held.Names.Length];
        using (held)
        {
            foreach (IGrouping<StateMachine?, int> slots in Enumerable.Range(0, copies.Length)
                .GroupBy(slot => held.Machines[slot])
                .OrderBy(slots => slots.Sum(slot => SizeOf(slots.Key, held.Names[slot]).Samples)))
            {
                foreach (int slot in slots)
                {
                    copies[slot] = InPlace(
                        held with { Machines = [slots.Key] }, () => ViewOf(slots.Key, held.Names[slot]).Snapshot());
                }

                held.Lock.Release(slots.First());
            }
        }

        return copies;
    }

    private T InPlace<T>(Outcome held, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (OutOfMemoryException error)
        {
            Break(held, error);
            throw;
        }
    }

    // Reading a window refreshes its summaries, so a read that fails half-way may have left it inconsistent.
    private void Break(Outcome held, OutOfMemoryException error)
    {
        foreach (StateMachine machine in held.Machines.OfType<StateMachine>())
        {
            log.Repairs.Break(machine, error);
        }
    }

    // The write is committed, so it cannot be refused, and it holds locks, so it cannot wait for readers' memory.
    private async ValueTask<Report> ReportSlowlyAsync(
        Caller caller, Outcome write, int written, PreparedQuery query, CancellationToken cancellation)
    {
        using (write)
        using (await _writers.AcquireAsync(caller.Party, cancellation))
        {
            // A writer's single pass costs about as much as a copy would, so only long work is worth one.
            bool copies = query.IsLong;
            long bytes =
                copies ? BytesFor(Effort.Pass, write.Names, write.Machines) : Samples(write) * Effort.PassScratch;
            using MemoryBudget.Lease? lease = Budget.TryLease(bytes);
            return lease is null
                ? query.BuildWithout(Views(write), written, Notes.Failure(Budget.RefuseRead(bytes)))
                : await LongWork.OnOwnThread(() => copies
                    ? query.Build(Copies(write), written, cancellation)
                    : InPlace(write, () => query.Build(Views(write), written, cancellation)));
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

    /// <summary>Takes the locks, and a workspace if the work is slow.</summary>
    private async ValueTask<(Outcome, Workspace?)> EnterAsync(
        Caller caller, string[] names, Effort effort, FairPermits permits, Workspace? reserved,
        CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        var command =
            new ReadCommand(names, effort.NeedsPass ? (machine, name) => SizeOf(machine, name).Samples : null);
        Outcome held = await log.RunAsync(command, cancellation);
        if (!effort.NeedsPass || !effort.IsSlowOn(Samples(held)))
        {
            return (held, null);
        }

        long bytes = BytesFor(effort, names, held.Machines);
        Workspace? workspace = reserved ?? TryReserve(permits, caller, bytes);
        try
        {
            if (workspace is null)
            {
                // Waiting for room must not keep the subjects' writers waiting.
                held.Dispose();
                workspace = await WaitForRoomAsync(permits, caller, bytes, ownBytes: 0, cancellation);
                held = await log.RunAsync(command, cancellation);
            }

            workspace.Require(BytesFor(effort, names, held.Machines));
            return (held, workspace);
        }
        catch
        {
            held.Dispose();
            (reserved is null ? workspace : null)?.Dispose();
            throw;
        }
    }
}
