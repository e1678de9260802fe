namespace RiskGrpc.Server.Log;

/// <summary>
/// The sole use of some machines' state, at one place in the order of commits. A request joins the queue of each of its
/// machines in one step, and is granted when it heads them all. So locks cannot deadlock, a report over several
/// machines is of one instant, a writer sees exactly the state after its own change, and other machines run in
/// parallel.
/// </summary>
internal sealed class MachineLock : IDisposable
{
    private readonly TaskCompletionSource _granted = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private Lock? _gate;
    private StateMachine?[] _machines = [];
    private MachineLock?[]? _next;
    private List<IDisposable>? _permits;
    private int _ahead;

    /// <summary>Whoever waits for this must dispose the lock once it is granted.</summary>
    public Task Granted => _granted.Task;

    /// <summary>Keeps a throttle's permit until the lock is released.</summary>
    public void Keep(IDisposable permit) => (_permits ??= []).Add(permit);

    public void ReturnPermits() => Interlocked.Exchange(ref _permits, null)?.ForEach(permit => permit.Dispose());

    /// <summary>Joins the queues. The caller holds the table's lock, which is <paramref name="gate"/>.</summary>
    public void Join(StateMachine?[] machines, Lock gate)
    {
        (_machines, _gate) = (machines, gate);
        for (int slot = 0; slot < machines.Length; slot++)
        {
            if (machines[slot] is not { } machine || machine.LastLock.Request == this)
            {
                continue;
            }

            if (machine.LastLock is ({ } last, int lastSlot))
            {
                (last._next ??= new MachineLock?[last._machines.Length])[lastSlot] = this;
                _ahead++;
            }

            machine.LastLock = (this, slot);
        }

        if (_ahead == 0)
        {
            _granted.SetResult();
        }
    }

    /// <summary>Instead of joining.</summary>
    public void Refuse(Exception refusal)
    {
        ReturnPermits();
        _granted.TrySetException(refusal);
    }

    /// <summary>Releases one machine ahead of the others.</summary>
    public void Release(StateMachine? machine)
    {
        lock (_gate!)
        {
            if (machine is not null)
            {
                PassOn(Array.IndexOf(_machines, machine));
            }
        }
    }

    /// <summary>Releases them all. Doing so again does nothing.</summary>
    public void Dispose()
    {
        if (Interlocked.Exchange(ref _gate, null) is not { } gate)
        {
            return;
        }

        lock (gate)
        {
            for (int slot = 0; slot < _machines.Length; slot++)
            {
                PassOn(slot);
            }
        }

        ReturnPermits();
    }

    private void PassOn(int slot)
    {
        if (_machines[slot] is { } machine && machine.LastLock.Request == this)
        {
            machine.LastLock = default;
        }

        if (_next?[slot] is { } next)
        {
            _next[slot] = null;
            if (--next._ahead == 0)
            {
                next._granted.SetResult();
            }
        }
    }
}
