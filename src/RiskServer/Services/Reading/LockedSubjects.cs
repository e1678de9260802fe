using RiskGrpc.Core;
using RiskGrpc.Server.Log;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Queries;

namespace RiskGrpc.Server.Services;

/// <summary>A reading that is too slow for the thread that holds the locks.</summary>
/// <param name="Bytes">The memory that it needs, with its copies.</param>
/// <param name="Copied">The slots of each machine to copy and release, in the order to do so.</param>
internal sealed record SlowRead(long Bytes, List<int[]> Copied)
{
    /// <summary>All that is slow is one subject's first sort. After that the reading is to be tried again.</summary>
    public (StateMachine Machine, Action Run)? Sort { get; init; }
}

/// <summary>Subjects whose locks are held, and the ways to read them.</summary>
/// <param name="held">The subjects and their locks.</param>
/// <param name="repairs">Told of a machine that a read has left inconsistent.</param>
/// <param name="viewAt">Gives a slot's view, where its machine's own will not do.</param>
internal readonly struct LockedSubjects(Outcome held, Repairs repairs, Func<int, FeedView>? viewAt = null)
{
    // Estimates err on the high side, so the searches that they cannot foresee get a little more.
    private const double QuickBudget = 2 * LongWork.QuickNanoseconds;

    public static SubjectSize SizeOf(StateMachine? machine, string name) =>
        (machine as ISubjects)?.SizeOf(name) ?? new SubjectSize(0, 0);

    public FeedView[] Views() => ViewsOf(held, viewAt);

    public static FeedView ViewOf(Outcome held, int slot) => held.Machines[slot] is ISubjects subjects
        ? subjects.View(held.Names[slot])
        : FeedView.Missing(held.Names[slot]);

    public static FeedView[] ViewsOf(Outcome held, Func<int, FeedView>? viewAt = null)
    {
        var views = new FeedView[held.Names.Length];
        for (int i = 0; i < views.Length; i++)
        {
            views[i] = viewAt?.Invoke(i) ?? ViewOf(held, i);
        }

        return views;
    }

    /// <summary>Reads on this thread, if that is quick. Otherwise it says what the reading takes.</summary>
    public SlowRead? TryRead<TState, T>(
        Effort effort, int attempt, TState state, Func<FeedView[], TState, T> read, out T result)
    {
        // Each subject may need a few sorts. Beyond that, writers must be undoing them.
        bool maySort = attempt < 4 * held.Names.Length;
        result = default!;
        try
        {
            FeedView[] views = Views();
            var work = new Work(effort.OwnNanoseconds);
            foreach (FeedView view in views)
            {
                work = view.Law is { } law ? work.Holding(effort.WorkOn(law.Size)) : work;
            }

            if (effort.IsLong || work.Nanoseconds > LongWork.QuickNanoseconds)
            {
                // A copy is worth making where it takes much less time than the work.
                return Plan(work, effort.NeverCopies ? 0 : effort.IsUnbounded ? double.MaxValue : work.Nanoseconds / 2);
            }

            try
            {
                using WorkBudget.Scope quick = WorkBudget.Begin(QuickBudget);
                result = read(views, state);
                effort.Query?.SearchedLong = false;
                return null;
            }
            catch (WorkBudgetException spent) when (spent.Sorting is { } sorting)
            {
                // The subject keeps what it sorts, so that must happen in place.
                int slot = Array.FindIndex(views, view => view.Law is { } law && law == spent.Distribution);
                return spent.Sort is { } sort && slot >= 0 && maySort
                    ? new SlowRead((long)sorting.Bytes, []) { Sort = (held.Machines[slot]!, sort) }
                    : Plan(work.Holding(sorting), effort.IsUnbounded ? double.MaxValue : 0);
            }
            catch (WorkBudgetException)
            {
                effort.Query?.SearchedLong = true;
                return Plan(work, double.MaxValue);
            }
        }
        catch (OutOfMemoryException error)
        {
            Break(held.Machines, error);
            throw;
        }
    }

    /// <summary>Sorts one subject on a thread of its own, and perhaps releases the others first.</summary>
    public Task SortAsync(SlowRead plan, bool releasesOthers)
    {
        ((StateMachine machine, Action sort), LockedSubjects subjects) = (plan.Sort!.Value, this);
        foreach (StateMachine? other in releasesOthers ? held.Machines.Distinct().Except([machine, null]) : [])
        {
            held.Lock.Release(other);
        }

        return LongWork.OnOwnThread(() =>
        {
            try
            {
                sort();
                return true;
            }
            catch (OutOfMemoryException error)
            {
                subjects.Break([machine], error);
                throw;
            }
        });
    }

    /// <summary>Reads on a thread of its own. Each machine that is copied is released at once.</summary>
    public Task<T> ReadAsync<TState, T>(SlowRead plan, TState state, Func<FeedView[], TState, T> read)
    {
        (LockedSubjects subjects, Outcome locked) = (this, held);
        return LongWork.OnOwnThread(() =>
        {
            StateMachine?[] inPlace = [.. locked.Machines];
            try
            {
                FeedView[] views = subjects.Views();
                foreach (int[] slots in plan.Copied)
                {
                    Array.ForEach(slots, slot => views[slot] = views[slot].Snapshot());
                    Array.ForEach(slots, slot => inPlace[slot] = null);
                    locked.Lock.Release(locked.Machines[slots[0]]);
                }

                if (inPlace.All(machine => machine is null))
                {
                    locked.Dispose();
                }

                return read(views, state);
            }
            catch (OutOfMemoryException error)
            {
                subjects.Break(inPlace, error);
                throw;
            }
        });
    }

    // The smallest first, so that none waits for a larger neighbour's copy.
    private SlowRead Plan(Work work, double copyingNanoseconds)
    {
        (StateMachine?[] machines, string[] names) = (held.Machines, held.Names);
        SubjectSize[] sizes = [.. machines.Zip(names, SizeOf)];
        (double bytes, List<int[]> copied) = (work.Bytes, []);
        foreach (int[] slots in Enumerable.Range(0, names.Length).GroupBy(slot => machines[slot])
            .Select(group => group.ToArray()).OrderBy(slots => slots.Sum(slot => sizes[slot].Data.Samples)))
        {
            if ((copyingNanoseconds -= slots.Sum(slot => sizes[slot].Data.Pass.Nanoseconds)) < 0)
            {
                break;
            }

            bytes += slots.Sum(slot => sizes[slot].CopyBytes);
            copied.Add(slots);
        }

        return new SlowRead((long)bytes, copied);
    }

    // Reading a window changes its trees and summaries, so a read that fails half-way may have left it inconsistent.
    private void Break(StateMachine?[] machines, OutOfMemoryException error)
    {
        foreach (StateMachine machine in machines.OfType<StateMachine>())
        {
            repairs.Break(machine, error);
        }
    }
}
