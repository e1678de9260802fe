using System.Collections.Immutable;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Storage.Records;

namespace RiskGrpc.Server.Feeds;

/// <summary>A feed's producers. It is immutable.</summary>
/// <param name="All">By name.</param>
/// <param name="Bytes">About how much memory they take.</param>
internal readonly record struct ProducerSet(ImmutableDictionary<string, ProducerHistory> All, long Bytes)
{
    public static ProducerSet Empty { get; } = new([], 0);

    public int Count => All.Count;

    public ProducerHistory this[string name] =>
        All.TryGetValue(name, out ProducerHistory? found) ? found : ProducerHistory.None;

    public static ProducerSet Restore(IEnumerable<ProducerRecord> records)
    {
        var all = records.ToImmutableDictionary(record => record.Name, ProducerHistory.Restore);
        return new ProducerSet(all, all.Values.Sum(history => history.Bytes));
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
    public string? Displaceable(long now) =>
        ProducerQuota.Displaceable(All.Select(pair => (pair.Key, pair.Value.Seen)), now);
}
