namespace RiskGrpc.Server.Services;

/// <summary>
/// Bounds how many long jobs run at once. One party gets at most half the permits, so another finds some free, and a
/// permit that comes back goes to the waiting party that has the fewest. Safe on any thread.
/// </summary>
internal sealed class FairPermits(int count)
{
    private readonly Lock _gate = new();
    private readonly Dictionary<string, Party> _parties = [];
    private readonly int _share = count / 2;
    private int _free = count;
    private long _arrivals;

    public FairPermits()
        : this(Math.Max(8, 2 * Environment.ProcessorCount))
    {
    }

    public IDisposable? TryAcquire(string party)
    {
        lock (_gate)
        {
            return _free > 0 && (_parties.GetValueOrDefault(party)?.Held ?? 0) < _share ? Grant(Find(party)) : null;
        }
    }

    public async ValueTask<IDisposable> AcquireAsync(string party, CancellationToken cancellation)
    {
        var granted = new TaskCompletionSource<IDisposable>(TaskCreationOptions.RunContinuationsAsynchronously);
        lock (_gate)
        {
            if (TryAcquire(party) is { } permit)
            {
                return permit;
            }

            Find(party).Waiting.Enqueue((++_arrivals, granted));
        }

        using (cancellation.Register(() => granted.TrySetCanceled(cancellation)))
        {
            return await granted.Task;
        }
    }

    private Party Find(string name) =>
        _parties.TryGetValue(name, out Party? party) ? party : _parties[name] = new(name);

    private Permit Grant(Party party)
    {
        (party.Held, _free) = (party.Held + 1, _free - 1);
        return new Permit(this, party);
    }

    private void Return(Party returning)
    {
        lock (_gate)
        {
            TakeBack(returning);
            while (_free > 0 && _parties.Values.Where(party => party.Waiting.Count > 0 && party.Held < _share)
                .MinBy(party => (party.Held, party.Waiting.Peek().Arrival)) is { } next)
            {
                if (!next.Waiting.Dequeue().Granted.TrySetResult(Grant(next)))
                {
                    TakeBack(next);
                }
            }
        }
    }

    private void TakeBack(Party party)
    {
        (party.Held, _free) = (party.Held - 1, _free + 1);
        if (party is { Held: 0, Waiting.Count: 0 })
        {
            _parties.Remove(party.Name);
        }
    }

    private sealed class Party(string name)
    {
        public string Name => name;

        public int Held { get; set; }

        public Queue<(long Arrival, TaskCompletionSource<IDisposable> Granted)> Waiting { get; } = [];
    }

    private sealed class Permit(FairPermits permits, Party party) : IDisposable
    {
        private int _isReturned;

        public void Dispose()
        {
            if (Interlocked.Exchange(ref _isReturned, 1) == 0)
            {
                permits.Return(party);
            }
        }
    }
}
