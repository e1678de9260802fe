using System.Numerics.Tensors;

namespace RiskGrpc.Core;

// What only samples have: ranks, an arrival order and states.
internal sealed partial class EmpiricalDistribution
{
    private readonly WindowContents _contents;

    // Null for the law of the whole window.
    private readonly StateGroup? _state;

    public EmpiricalDistribution(WindowContents contents, StateGroup? state) => (_contents, _state) = (contents, state);

    public override long Count => HasUnitWeights ? _contents.CountWithWeight : Tree.Count;

    public override double TotalWeight => HasUnitWeights || IsEmpty ? Count : Tree.Weight;

    public override bool HasEqualWeights => WhyNoSamples is null && (HasUnitWeights
        || Tree.HasUnitWeights || Tree.Whole(Detail.Weight).Lightest == Tree.Whole(Detail.Weight).Heaviest);

    internal override string? WhyNoSamples => _contents is MergedContents ? MergedContents.NoOrder : null;

    internal override IReadOnlyList<StatePart> ByState => _state is not null || !_contents.States.IsSplit
        ? IsEmpty ? [] : [new(_state?.Name ?? "", TotalWeight, this)]
        : [.. _contents.States.Groups.Select(group => group.Law(_contents)).Where(law => !law.IsEmpty)
            .Select(law => new StatePart(law._state!.Name, law.TotalWeight, law.Shifted(_shift)))
            .OrderBy(share => share.Name, StringComparer.Ordinal)];

    public override OrderTree Tree => _state is null ? _contents.Sorted.Whole() : _contents.TreeOf(_state);

    /// <summary>The law of finite values with weights of at least 0; empty weights stand for ones.</summary>
    public static EmpiricalDistribution Of(ReadOnlySpan<double> values, ReadOnlySpan<double> weights = default)
    {
        var samples = new OrderedContents(new WindowSettings());
        samples.Add(new SampleColumns { Losses = values, Weights = weights });
        return samples.Law;
    }

    public override double ValueAtRank(long rank) => Greatest is { } tail
        ? tail.FromTop(checked((int)(Count - 1 - rank)))
        : Tree.ValueAt(checked((int)rank)) - _shift;

    public override SortedAtoms Atoms()
    {
        double[] values = GC.AllocateUninitializedArray<double>(Tree.Count);
        double[] weights = GC.AllocateUninitializedArray<double>(Tree.Count);
        Tree.Root.CopyTo(0, values, weights);
        double[]? squares = (_contents as MergedContents)?.SquaredWeights(_state?.Id);
        Unshift(values);
        return new(values, weights, squares);
    }

    internal override SampleArrays? Samples()
    {
        SampleArrays? samples = (_contents as OrderedContents)?.Export(_state?.Name, decayed: true);
        Unshift(samples?.Losses);
        return samples;
    }

    internal override EmpiricalDistribution? GivenState(string name)
    {
        EmpiricalDistribution? law = _state is not null || !_contents.States.IsSplit
            ? name == (_state?.Name ?? "") ? this : null
            : _contents.States.Find(name)?.Law(_contents).Shifted(_shift);
        return law is { IsEmpty: false } ? law : null;
    }

    public override EmpiricalDistribution Snapshot()
    {
        WindowContents copy = _contents.Clone();
        return (_state is null ? copy.Law : copy.States.Find(_state.Name)?.Law(copy) ?? Of([])).Shifted(_shift);
    }

    private void Unshift(Span<double> values)
    {
        if (_shift != 0)
        {
            TensorPrimitives.Subtract(values, _shift, values);
        }
    }
}
