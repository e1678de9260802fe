using RiskGrpc.Server.Model;
using RiskGrpc.Server.Storage;

namespace RiskGrpc.Server.Log;

/// <summary>
/// What a command may have to wait for before it is queued: earlier commands of its sequence, the loading of its
/// machines, their throttles, and its own preparation, in that order.
/// </summary>
internal sealed class Admission(CommitLog log)
{
    public bool IsNeeded(Submission submission) =>
        submission.Predecessor?.Preparation is { IsCompleted: false }
        || log.Follower?.NeedsLoad(submission.Command) == true
        || IsThrottled(submission.Command) || submission.Command.NeedsPreparation(log);

    /// <summary>Waits for all that, and then queues the command or refuses it. It does not flush the queue.</summary>
    public async Task RunAsync(Submission submission, TaskCompletionSource done)
    {
        (Command command, CancellationToken cancellation) = (submission.Command, submission.Cancellation);
        List<IDisposable> untilQueued = [];
        try
        {
            while (submission.Predecessor?.Preparation is { IsCompleted: false } earlier)
            {
                await earlier;
            }

            if (log.Follower?.NeedsLoad(command) == true)
            {
                await log.Follower.LoadAsync(command.Names);
            }

            // In one order, so that no two commands wait for each other.
            foreach ((StateMachine machine, long work) in Throttled(command).OrderBy(pair => pair.Machine.Id))
            {
                IDisposable permit = await machine.Throttle.AcquireAsync(work, cancellation);
                if (work > LongWork.SmallWindow)
                {
                    submission.Lock.Keep(permit);
                }
                else
                {
                    untilQueued.Add(permit);
                }
            }

            if (command.NeedsPreparation(log) && await command.PrepareAsync(log, cancellation) is { } held)
            {
                untilQueued.Add(held);
            }

            log.Enqueue(submission);
        }
        catch (Exception error)
        {
            submission.Refuse(
                error is StoreException ? RejectedException.StorageFailed(error.Message, command.Written > 0) : error);
        }
        finally
        {
            untilQueued.ForEach(held => held.Dispose());
            done.SetResult();
        }
    }

    // A quick command on several machines lets the slow work of each go first, or it would hold the others meanwhile.
    private static bool MustWait(Command command, StateMachine machine, long work) =>
        work > LongWork.SmallWindow || (command.Names.Length > 1 && machine.Throttle.IsInUse);

    private bool IsThrottled(Command command)
    {
        for (int i = 0; command.TakesLock && i < command.Names.Length; i++)
        {
            if (log.Table.FindOwner(command.Names[i]) is { } machine
                && MustWait(command, machine, command.WorkOn(machine, i)))
            {
                return true;
            }
        }

        return false;
    }

    private IEnumerable<(StateMachine Machine, long Work)> Throttled(Command command) => !IsThrottled(command) ? [] :
        from subject in command.Names.Index()
        let machine = log.Table.FindOwner(subject.Item)
        where machine is not null
        group command.WorkOn(machine, subject.Index) by machine into works
        where MustWait(command, works.Key, works.Sum())
        select (works.Key, works.Sum());
}
