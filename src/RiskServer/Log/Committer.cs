using Microsoft.Extensions.Logging;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Storage;

namespace RiskGrpc.Server.Log;

/// <summary>
/// Takes one group of commands through decision, commit and publication. Memory moves only after the store.
/// </summary>
internal sealed class Committer(CommitLog log, Store store, EngineOptions options, Counters counters, ILogger logger)
{
    // After a lost race the machines are held, so only creations and deletions can keep a group from committing.
    private const int MostAttempts = 16;

    // How long held machines wait for overtaken commands to be prepared again. Without that wait, a replica that is
    // ahead would overtake them every time.
    private static readonly TimeSpan HoldFor = TimeSpan.FromMilliseconds(25);

    private readonly Plan _plan = new(log.Table, options.Limits, hasStore: true);
    private readonly List<Submission> _deferred = [];
    private bool _hasFailedWrite;

    /// <summary>
    /// The latest commit failed, and none with a change has succeeded since. Where only a replica's reads failed, the
    /// next read that the store answers ends it, since that replica may never be asked to write.
    /// </summary>
    public bool IsFailing { get; private set; }

    private MachineTable Table => log.Table;

    public async ValueTask CommitAsync(List<Submission> group, CommitQueue queue)
    {
        try
        {
            bool hold = log.Follower is not null && group.Exists(submission => submission.Command.WasOvertaken);
            bool mayWait = true;
            for (int attempt = 1; attempt <= MostAttempts; attempt++, hold = true)
            {
                long? stored = log.Follower is null ? null : await log.Follower.CatchUpAsync(group, hold);
                Task[]? overtaken = Decide(group, stored);
                if (hold && mayWait && overtaken is not null)
                {
                    mayWait = false;
                    Abandon();
                    await Task.WhenAll(overtaken).WaitAsync(HoldFor).ConfigureAwait(
                        ConfigureAwaitOptions.SuppressThrowing);
                    queue.TakeMore(group);
                }
                else if (await TryCommitAsync(group))
                {
                    return;
                }
            }

            throw new StoreException("other replicas kept changing these feeds");
        }
        catch (Exception error)
        {
            Fail(group, error);
            await (store.Replication?.ReleaseAsync() ?? default);
        }
    }

    /// <summary>Gives the preparations of the commands that had been overtaken, if there are any.</summary>
    private Task[]? Decide(List<Submission> group, long? storedMachines)
    {
        lock (Table.Gate)
        {
            _plan.Begin(log.Now, storedMachines ?? Table.Count);
            foreach (Submission submission in group)
            {
                if (submission is { IsSettled: false, Command.IsRead: true })
                {
                    Table.SettleRead(submission);
                }
                else if (!submission.IsSettled && !_plan.TryDecide(submission))
                {
                    _deferred.Add(submission);
                }
            }
        }

        if (_deferred.Count == 0)
        {
            return null;
        }

        group.RemoveAll(submission => submission is { IsSettled: false, IsDecided: false });
        Task[] overtaken =
            [.. _deferred.Select(submission => (submission.Command.WasOvertaken, Again: log.PrepareAgain(submission)))
                .Where(deferred => deferred.WasOvertaken).Select(deferred => deferred.Again)];
        _deferred.Clear();
        return overtaken.Length > 0 ? overtaken : null;
    }

    private async ValueTask<bool> TryCommitAsync(List<Submission> group)
    {
        List<MachineWrite> writes = _plan.Writes();
        bool hasValues = options.Faults is not null && group.Exists(submission =>
            !submission.IsSettled && submission.Entries.Exists(step => step.Entry is { Size: > 0, StoredBytes: > 0 }));
        if (hasValues)
        {
            options.Faults!(FaultPoint.BeforeCommit);
        }

        long start = options.Time.GetTimestamp();
        if (!await store.CommitAsync(writes))
        {
            Abandon();
            return false;
        }

        if (writes.Count > 0)
        {
            counters.Committed(options.Time.GetElapsedTime(start));
        }

        NoteRecovery(writes);
        if (hasValues)
        {
            options.Faults!(FaultPoint.AfterCommit);
        }

        lock (Table.Gate)
        {
            _plan.Publish();
            foreach (Submission submission in group)
            {
                if (!submission.IsSettled)
                {
                    Table.Settle(submission);
                }
            }
        }

        return true;
    }

    private void Abandon()
    {
        lock (Table.Gate)
        {
            _plan.Abandon();
        }
    }

    private void Fail(List<Submission> group, Exception error)
    {
        var failure = error as StoreException;
        if (failure is null)
        {
            logger.CommitCrashed(error);
        }
        else if (!IsFailing)
        {
            logger.StoreFailing(failure.Message);
        }

        IsFailing = true;
        _hasFailedWrite |= group.Exists(submission => submission.Command.Written > 0);
        counters.CommitFailed();
        Abandon();
        _deferred.Clear();
        string cause = failure?.Message ?? "an internal error";
        foreach (Submission submission in group.Where(submission => !submission.IsSettled))
        {
            bool isWrite = submission.Command.Written > 0;
            submission.Refuse(failure is { OutcomeUnknown: false } || !isWrite
                ? RejectedException.StorageFailed(cause, isWrite)
                : new OutcomeUnknownException(cause));
        }
    }

    private void NoteRecovery(List<MachineWrite> writes)
    {
        if (IsFailing && (!_hasFailedWrite || writes.Any(write => write.Entries.Count > 0)))
        {
            IsFailing = _hasFailedWrite = false;
            logger.StoreRecovered();
        }
    }
}
