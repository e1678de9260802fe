using System.Collections.Concurrent;
using System.Collections.Immutable;

namespace RiskGrpc.Server.Log;

/// <summary>Who wants to hear about which subjects. They go by name, since one need not exist to be watched.</summary>
internal sealed class Subscriptions
{
    private readonly ConcurrentDictionary<string, ImmutableHashSet<Signal>> _byName = [];

    // The same signals under each leading part of their names, for machines that own a subtree.
    private readonly ConcurrentDictionary<string, ImmutableHashSet<Signal>> _byAncestor = [];
    private readonly Lock _gate = new();

    public ICollection<string> Names => _byName.Keys;

    public bool Has(string name, bool orBeneath) =>
        _byName.ContainsKey(name) || (orBeneath && _byAncestor.ContainsKey(name));

    /// <summary>Raises the signal for any of the names, until the result is disposed.</summary>
    public IDisposable Add(string[] names, Signal signal)
    {
        Change(names, signals => signals.Add(signal));
        return new Subscription(() => Change(names, signals => signals.Remove(signal)));
    }

    public void Raise(StateMachine machine) => Raise(machine.Name, machine.Type.OwnsSubtree);

    public void Raise(string name, bool andBeneath)
    {
        Raise(_byName, name);
        if (andBeneath)
        {
            Raise(_byAncestor, name);
        }
    }

    public void RaiseAll()
    {
        foreach (string name in Names)
        {
            Raise(_byName, name);
        }
    }

    private static void Raise(ConcurrentDictionary<string, ImmutableHashSet<Signal>> table, string name)
    {
        if (table.TryGetValue(name, out ImmutableHashSet<Signal>? signals))
        {
            foreach (Signal signal in signals)
            {
                signal.Raise();
            }
        }
    }

    private void Change(string[] names, Func<ImmutableHashSet<Signal>, ImmutableHashSet<Signal>> change)
    {
        lock (_gate)
        {
            ChangeIn(_byName, names);
            ChangeIn(_byAncestor, names.SelectMany(Model.Names.Ancestors).Distinct());
        }

        void ChangeIn(ConcurrentDictionary<string, ImmutableHashSet<Signal>> table, IEnumerable<string> keys)
        {
            foreach (string name in keys)
            {
                if (change(table.GetValueOrDefault(name, [])) is { IsEmpty: false } signals)
                {
                    table[name] = signals;
                }
                else
                {
                    table.TryRemove(name, out _);
                }
            }
        }
    }

    private sealed class Subscription(Action end) : IDisposable
    {
        public void Dispose() => end();
    }
}
