using RiskGrpc.Server.Model;
using RiskGrpc.Server.Storage;

namespace RiskGrpc.Server.Log;

/// <summary>
/// A change whose decision needs the machine's state, such as a risk value. It is evaluated under the machine's own
/// lock and outside the shared commit, on the state plus the entries that are ahead of it, so such changes still share
/// commits. If one of those is not committed after all, or another writer gets in first, it is evaluated again.
/// </summary>
/// <typeparam name="T">The kind of machine that owns the first name.</typeparam>
internal abstract class TentativeCommand<T>(string[] names) : Command(names, written: 1)
    where T : StateMachine
{
    private StateMachine? _machine;
    private LogPosition _basis;
    private Entry? _entry;
    private RejectedException? _refusal;
    private bool _wasOvertaken;

    public sealed override bool NeedsStore => true;

    public sealed override bool WasOvertaken => _wasOvertaken;

    public sealed override bool NeedsPreparation(CommitLog log) => true;

    public sealed override async ValueTask<IDisposable?> PrepareAsync(CommitLog log, CancellationToken cancellation)
    {
        (_machine, _entry, _refusal) = (log.Table.FindOwner(Names[0]), null, null);
        if (_machine is not T machine)
        {
            return null;
        }

        MachineLock held = await log.LockAsync(machine);
        try
        {
            if (WorkOn(machine, 0) > LongWork.SmallWindow)
            {
                await LongWork.OnOwnThread(() => EvaluateAhead(machine, log.Now));
            }
            else
            {
                EvaluateAhead(machine, log.Now);
            }

            return held;
        }
        catch
        {
            held.Dispose();
            throw;
        }
    }

    public sealed override void Decide(Plan plan)
    {
        Draft? draft = plan.Open(Names[0]);
        if (draft?.Machine is not T)
        {
            throw Missing();
        }

        if (draft.Machine != _machine || draft.Position != _basis)
        {
            _wasOvertaken = true;
            plan.PrepareAgain();
        }
        else if (_refusal is not null)
        {
            // A refusal rests on the earlier entries as much as an acceptance does.
            throw _refusal;
        }
        else if (_entry is not null)
        {
            Stage(plan, draft, _entry);
        }
    }

    public sealed override void Discard() => _entry?.IsDiscarded = true;

    /// <summary>Decides, under the machine's lock. It must leave the machine's state as it was.</summary>
    /// <param name="machine">The machine.</param>
    /// <param name="ahead">The entries that will be applied before this one, oldest first.</param>
    /// <param name="now">The time that the entry will have.</param>
    /// <returns>The entry to commit, or null for no change.</returns>
    /// <exception cref="RejectedException">It is refused.</exception>
    protected abstract Entry? Evaluate(T machine, IReadOnlyList<Entry> ahead, long now);

    /// <summary>The refusal when no machine of this kind owns the name.</summary>
    protected abstract RejectedException Missing();

    /// <summary>Puts the entry in the plan. It may still refuse.</summary>
    protected virtual void Stage(Plan plan, Draft draft, Entry entry)
    {
        plan.RequireRoom(newMachines: 0, entry.Growth);
        plan.Append(draft, entry);
    }

    private bool EvaluateAhead(T machine, long now)
    {
        // What does not follow from the state, link by link, can no longer be committed.
        List<Entry> ahead = machine.Tentative ??= [];
        _basis = machine.Applied;
        ahead.RemoveAll(entry =>
        {
            bool follows = !entry.IsDiscarded && entry.Previous == _basis;
            _basis = follows ? entry.Position : _basis;
            return !follows;
        });
        now = Math.Max(now, ahead is [.., var last] ? last.Time : machine.LatestTime);
        try
        {
            _entry = machine.IsBroken ? throw Repairs.Refusal(machine) : Evaluate(machine, ahead, now);
        }
        catch (RejectedException refusal)
        {
            _refusal = refusal;
        }

        if (_entry is not null)
        {
            _entry.Place(_basis, now, StateMachine.NewId());
            ahead.Add(_entry);
        }

        return true;
    }
}
