using RiskGrpc.Server.Model;

namespace RiskGrpc.Server.Log;

/// <summary>Commands that take effect in the order in which they are submitted, such as one stream's.</summary>
/// <param name="haltsOnUnavailable">Once one is refused as unavailable, so is every later one.</param>
internal sealed class CommandSequence(bool haltsOnUnavailable = false)
{
    private Submission? _last;

    /// <summary>Why no more of its commands may take effect.</summary>
    public Exception? Halt { get; private set; }

    public Submission? Add(Submission next) => Interlocked.Exchange(ref _last, next);

    /// <summary>An idle stream must not keep its last samples alive.</summary>
    public void Forget(Submission settled) => Interlocked.CompareExchange(ref _last, null, settled);

    public void NoteFailure(Exception? failure)
    {
        if (failure is OperationCanceledException
            || (haltsOnUnavailable && failure is RejectedException { Kind: RefusalKind.Unavailable }))
        {
            Halt ??= failure;
        }
    }
}

/// <summary>A command on its way through the log.</summary>
internal sealed class Submission
{
    private volatile Submission? _previous;
    private volatile bool _isSettled;

    public Submission(Command command, CommandSequence? sequence = null, CancellationToken cancellation = default)
    {
        (Command, Sequence, Cancellation) = (command, sequence, cancellation);
        Machines = new StateMachine?[command.Names.Length];
        Entries = new(command.Written);
        _previous = sequence?.Add(this);
    }

    public Command Command { get; }

    public CommandSequence? Sequence { get; }

    /// <summary>Gives up waiting to be queued. Once queued, a command is never abandoned.</summary>
    public CancellationToken Cancellation { get; }

    /// <summary>The machines that the names stood for at its place in the order; null where there was none.</summary>
    public StateMachine?[] Machines { get; }

    /// <summary>What to apply once it has the locks.</summary>
    public List<(StateMachine Machine, Entry Entry)> Entries { get; }

    public MachineLock Lock { get; } = new();

    /// <summary>The result of the latest attempt to decide it. It counts only if that attempt commits.</summary>
    public Exception? Refusal { get; set; }

    /// <summary>It is part of the commit under way, and not waiting to be prepared again.</summary>
    public bool IsDecided { get; set; }

    /// <summary>It has its place in the order, or has been refused.</summary>
    public bool IsSettled => _isSettled;

    /// <summary>Ends when it has been queued or refused. It never fails.</summary>
    public Task? Preparation { get; set; }

    /// <summary>How often what it had prepared turned out to be out of date.</summary>
    public int Retries { get; set; }

    /// <summary>The latest earlier command of its sequence that is not yet settled.</summary>
    public Submission? Predecessor
    {
        get
        {
            Submission? earlier = _previous;
            while (earlier is { IsSettled: true })
            {
                earlier = earlier._previous;
            }

            return earlier;
        }
    }

    public void MarkSettled()
    {
        // One that is refused early still links its successors to those that they must not overtake.
        _previous = Predecessor;
        _isSettled = true;
        if (_previous is null)
        {
            Sequence?.Forget(this);
        }
    }

    public void Refuse(Exception refusal)
    {
        Sequence?.NoteFailure(refusal);
        Command.Discard();
        MarkSettled();
        Lock.Refuse(refusal);
    }
}
