using RiskGrpc.Server.Model;
using RiskGrpc.Server.Storage;
using RiskGrpc.Server.Storage.Records;

namespace RiskGrpc.Server.Log;

/// <summary>
/// Applies a command's committed entries to its machines, whose locks it holds. A machine that fails is broken, and the
/// others go on.
/// </summary>
internal sealed class Applier(CommitLog log, EngineOptions options)
{
    /// <summary>Gives the limit events that the entries cause.</summary>
    public ValueTask<IReadOnlyList<LimitCrossing>> ApplyAsync(Submission submission) =>
        IsSlow(submission) ? new(ApplyOnOwnThread(submission)) : new(Apply(submission));

    private static bool IsSlow(Submission submission)
    {
        long size = 0;
        foreach ((StateMachine machine, Entry entry) in submission.Entries)
        {
            size += entry.Size;
            if (machine.WorkPerEntry > LongWork.SmallWindow || size > Command.LargeEntry || entry.IsSlow)
            {
                return true;
            }
        }

        return false;
    }

    private Task<IReadOnlyList<LimitCrossing>> ApplyOnOwnThread(Submission submission) =>
        LongWork.OnOwnThread(() => Apply(submission));

    private IReadOnlyList<LimitCrossing> Apply(Submission submission)
    {
        IReadOnlyList<LimitCrossing> crossings = [];
        foreach ((StateMachine machine, Entry entry) in submission.Entries)
        {
            try
            {
                // A replica that only follows leaves trimming to the one that writes.
                if (!machine.IsBroken && Apply(machine, entry, !submission.Command.IsBackground) is { } events)
                {
                    crossings = [.. crossings, .. events.Crossings];
                }
            }
            catch (Exception error)
            {
                log.Repairs.Break(machine, error);
            }
        }

        return crossings;
    }

    private RevisionEvents? Apply(StateMachine machine, Entry entry, bool mayTrim)
    {
        options.Faults?.Invoke(FaultPoint.BeforeApply);
        Usage before = machine.Usage;
        RevisionEvents? events = machine.Advance(entry);
        if (machine.Usage - before - entry.Growth is var correction && correction != default)
        {
            lock (log.Table.Gate)
            {
                log.Table.Charge(machine, correction);
            }
        }

        Func<Checkpoint>? checkpoint =
            mayTrim && options.Store is not null && machine.HasLog ? machine.CheckpointIfDue() : null;
        if (checkpoint is not null)
        {
            machine.Outbox.Add(entry.Position, entry.Time, checkpoint);
        }

        if (checkpoint is not null || events is not null)
        {
            log.Checkpoints.Schedule(machine);
        }

        return events;
    }
}
