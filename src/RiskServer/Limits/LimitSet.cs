using System.Collections.Immutable;
using RiskGrpc.Core;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Storage.Records;

namespace RiskGrpc.Server.Limits;

/// <summary>A limit, the revision that set it, and its measure parsed.</summary>
internal sealed record DefinedLimit(RiskLimit Limit, long Revision)
{
    // A limit that was accepted once must still parse after an operator has lowered the sizes.
    private static readonly NotationLimits Generous = new(int.MaxValue, 256);

    public Measure Measure { get; } = Measure.Parse(Limit.Measure, Generous);
}

/// <summary>The limits that are defined on one subject, by name. It is immutable.</summary>
internal sealed class LimitSet
{
    private readonly ImmutableSortedDictionary<string, DefinedLimit> _byName;
    private readonly Measure[] _measures;

    private LimitSet(ImmutableSortedDictionary<string, DefinedLimit> byName) =>
        (_byName, _measures) = (byName, [.. byName.Values.Select(limit => limit.Measure)]);

    public static LimitSet Empty { get; } = new(ImmutableSortedDictionary.Create<string, DefinedLimit>(Names.Order));

    public int Count => _byName.Count;

    public IEnumerable<DefinedLimit> All => _byName.Values;

    public static LimitSet Restore(IEnumerable<LimitStateRecord> saved) =>
        saved.Aggregate(Empty, (limits, record) => limits.With(record.Limit.ToModel(), record.SetRevision));

    /// <summary>What checking them all takes.</summary>
    public Work WorkOn(DataSize size)
    {
        Work work = default;
        foreach (Measure measure in _measures)
        {
            work += measure.WorkOn(size);
        }

        return work;
    }

    public RiskLimit? Find(string name) => _byName.GetValueOrDefault(name)?.Limit;

    public LimitSet With(RiskLimit limit, long revision) => new(_byName.SetItem(limit.Name, new(limit, revision)));

    public LimitSet Without(string name) => new(_byName.Remove(name));
}
