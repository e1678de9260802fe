using System.Collections.Immutable;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Storage.Records;

namespace RiskGrpc.Server.Feeds;

/// <summary>A feed's producers. Time alone forgets none. It is immutable.</summary>
/// <param name="All">By name.</param>
/// <param name="Bytes">About how much memory they take.</param>
internal readonly record struct ProducerSet(ImmutableDictionary<string, ProducerHistory> All, long Bytes)
{
    // How long a producer must have been idle to give way to a new one, by whether a program made up its name.
    private static readonly long GeneratedIdle = TimeSpan.FromHours(1).Nanos();
    private static readonly long NamedIdle = TimeSpan.FromDays(30).Nanos();

    public static ProducerSet Empty { get; } = new([], 0);

    public int Count => All.Count;

    public ProducerHistory this[string name] =>
        All.TryGetValue(name, out ProducerHistory? found) ? found : ProducerHistory.None;

    public static ProducerSet Restore(IEnumerable<ProducerRecord> records)
    {
        var all = records.ToImmutableDictionary(record => record.Name, ProducerHistory.Restore);
        return new ProducerSet(all, all.Values.Sum(history => history.Bytes));
    }

    /// <summary>Whether a name is a UUID, as our clients and examples make them, or one after "pipe-".</summary>
    public static bool IsGenerated(string name)
    {
        ReadOnlySpan<char> id = name.StartsWith("pipe-", StringComparison.Ordinal) ? name.AsSpan(5) : name;
        return Guid.TryParseExact(id, "N", out _) || Guid.TryParseExact(id, "D", out _);
    }

    public ProducerSet With(in CheckedBatch item, long firstIndex, long now)
    {
        // In a log of format 1, offset 0 may follow an earlier history, which time had made the server forget.
        ProducerHistory old = this[item.Batch.Producer];
        ProducerHistory next = (item.Batch.Offset == 0 ? ProducerHistory.None : old).With(item, firstIndex, now);
        return new ProducerSet(All.SetItem(item.Batch.Producer, next), Bytes + next.Bytes - old.Bytes);
    }

    public ProducerSet Without(IEnumerable<string> names) =>
        names.Aggregate(this, (set, name) => new ProducerSet(set.All.Remove(name), set.Bytes - set[name].Bytes));

    /// <summary>The producer that gives way when there are too many, if one may.</summary>
    public string? Displaceable(long now)
    {
        (bool IsNamed, long Seen, string? Name) best = (true, long.MaxValue, null);
        foreach ((string name, ProducerHistory history) in All)
        {
            long idle = now - history.Seen;
            if (idle < GeneratedIdle || (!best.IsNamed && history.Seen >= best.Seen))
            {
                continue;
            }

            bool isNamed = !IsGenerated(name);
            if ((!isNamed || idle >= NamedIdle) && (isNamed, history.Seen).CompareTo((best.IsNamed, best.Seen)) < 0)
            {
                best = (isNamed, history.Seen, name);
            }
        }

        return best.Name;
    }
}
