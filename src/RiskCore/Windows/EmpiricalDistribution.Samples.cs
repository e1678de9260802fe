using System.Numerics.Tensors;

namespace RiskGrpc.Core;

// What only samples have: ranks, an arrival order and states.
internal sealed partial class EmpiricalDistribution
{
    private readonly WindowContents _contents;

    // Null for the law of the whole window.
    private readonly string? _state;

    public EmpiricalDistribution(OrderTree samples, WindowContents contents, string? state)
    {
        _source = _tree = samples;
        _contents = contents;
        _state = state;
    }

    public override long Count => _source.Count;

    public override double TotalWeight => IsEmpty ? 0 : _source.Weight;

    public override bool HasEqualWeights => WhyNoSamples is null
        && (_source.HasUnitWeights || _source.Whole(Detail.Weight).Lightest == _source.Whole(Detail.Weight).Heaviest);

    internal override string? WhyNoSamples => _contents is MergedContents ? MergedContents.NoOrder : null;

    internal override IReadOnlyList<StatePart> ByState =>
        [.. States.Select(state => new StatePart(state.Name, state.Weight, state.Law))];

    public IReadOnlyList<StateShare> States => _state is not null || !_contents.Trees.IsSplit
        ? IsEmpty ? [] : [new(_state ?? "", TotalWeight, this)]
        : [.. _contents.Trees.States.Where(group => group.Tree.Count > 0)
            .Select(group => new StateShare(group.Name, group.Tree.Weight, group.Law(_contents).Shifted(_shift)))
            .OrderBy(share => share.Name, StringComparer.Ordinal)];

    public override OrderTree Tree => _source;

    /// <summary>The law of finite values with weights of at least 0; empty weights stand for ones.</summary>
    public static EmpiricalDistribution Of(ReadOnlySpan<double> values, ReadOnlySpan<double> weights = default)
    {
        var samples = new OrderedContents(new WindowSettings());
        samples.Add(new SampleColumns { Losses = values, Weights = weights });
        return samples.Law;
    }

    public override double ValueAtRank(long rank) => _source.ValueAt(checked((int)rank)) - _shift;

    public override SortedAtoms Atoms()
    {
        double[] values = GC.AllocateUninitializedArray<double>(_source.Count);
        double[] weights = GC.AllocateUninitializedArray<double>(_source.Count);
        _source.Root.CopyTo(0, values, weights);
        double[]? squares = (_contents as MergedContents)?.SquaredWeights(_state);
        Unshift(values);
        return new(values, weights, squares);
    }

    internal override SampleArrays? Samples()
    {
        SampleArrays? samples = (_contents as OrderedContents)?.Export(_state, decayed: true);
        Unshift(samples?.Losses);
        return samples;
    }

    internal override EmpiricalDistribution? GivenState(string name)
    {
        EmpiricalDistribution? law = _state is not null || !_contents.Trees.IsSplit
            ? name == (_state ?? "") ? this : null
            : _contents.Trees.Find(name)?.Law(_contents).Shifted(_shift);
        return law is { IsEmpty: false } ? law : null;
    }

    public override EmpiricalDistribution Snapshot()
    {
        WindowContents copy = _contents.Clone();
        return (_state is null ? copy.Law : copy.Trees.Find(_state)?.Law(copy) ?? Of([])).Shifted(_shift);
    }

    private void Unshift(Span<double> values)
    {
        if (_shift != 0)
        {
            TensorPrimitives.Subtract(values, _shift, values);
        }
    }
}

/// <summary>One state of a window: its total weight, and the law of its samples.</summary>
internal readonly record struct StateShare(string Name, double Weight, EmpiricalDistribution Law);
