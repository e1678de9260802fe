using System.Runtime.InteropServices;

namespace RiskGrpc.Core;

/// <summary>Samples rounded up to a few digits, with equal ones in a state merged into one entry.</summary>
internal sealed class MergedContents(int digits) : WindowContents
{
    public const string NoOrder = "significant_digits merges samples, so they have no order";

    private Dictionary<(int State, double Loss), int> _positions = [];

    // Σw² by position, by state id, and of all.
    private List<double> _squares = [];
    private Dictionary<int, double> _squaredByState = [];
    private double _squared;

    public override long Count => Total;

    public override WindowFootprint Footprint => base.Footprint with { IsMerged = true };

    public override void Add(in SampleColumns samples)
    {
        for (int k = 0; k < samples.Losses.Length; k++)
        {
            double weight = samples.WeightAt(k);
            Merge(samples.StateAt(k), DecimalRounding.Up(samples.Losses[k], digits), weight, weight * weight);
            NewestTime = Math.Max(NewestTime, samples.TimeAt(k));
        }

        Total += samples.Losses.Length;
        EndChange(samples.Losses.Length);
    }

    public bool HasEntryFor(double loss, string state) =>
        (state.Length == 0 ? StateTrees.Unnamed : States.Find(state)?.Id) is int id
        && _positions.ContainsKey((id, DecimalRounding.Up(loss, digits)));

    /// <summary>Σw² of the samples in a state, or in all, which merging hides from the trees.</summary>
    public double SquaredWeight(int? state) =>
        state is int id ? _squaredByState.GetValueOrDefault(id) : _squared;

    /// <summary>Each entry's Σw², in the tree's order.</summary>
    public double[] SquaredWeights(int? state) => [.. InOrder(state).Select(position => _squares[position])];

    public MergedState Export()
    {
        int[] sorted = [.. InOrder(state: null)];
        return new(
            Array.ConvertAll(sorted, position => Queue[position].Loss),
            Array.ConvertAll(sorted, position => Queue[position].Weight),
            Array.ConvertAll(sorted, position => _squares[position]),
            Array.ConvertAll(sorted, position => States.NameOf(Queue[position].State)),
            Total);
    }

    public void Restore(MergedState state)
    {
        for (int k = 0; k < state.Losses.Length; k++)
        {
            Merge(state.States[k], state.Losses[k], state.Weights[k], state.SquaredWeights[k]);
        }

        Total = state.Total;
        EndChange(state.Losses.Length);
    }

    public override WindowContents Clone()
    {
        var copy = (MergedContents)base.Clone();
        (copy._positions, copy._squares, copy._squaredByState) = ([], [.. _squares], new(_squaredByState));
        return copy;
    }

    private IEnumerable<int> InOrder(int? state) =>
        Enumerable.Range(0, Queue.Length).Where(at => state is null || Queue[at].State == state)
            .OrderBy(at => Queue[at].Loss).ThenBy(at => Queue[at].Weight)
            .ThenBy(at => States.NameOf(Queue[at].State), StringComparer.Ordinal);

    private void Merge(string state, double loss, double weight, double squaredWeight)
    {
        if (weight == 0)
        {
            return;
        }

        var entry = new HeldSample(loss, weight, SampleArrays.NoTime, States.Hold(state), 0);
        if (_positions.TryGetValue((entry.State, loss), out int position))
        {
            Replace(position, entry with { Weight = Queue[position].Weight + weight });
            _squares[position] += squaredWeight;
        }
        else
        {
            _positions.Add((entry.State, loss), Queue.Length);
            _squares.Add(squaredWeight);
            Enter(Queue.Length, entry);
            Queue.Enqueue(Queue.Length, entry, hasBackground: false);
        }

        CollectionsMarshal.GetValueRefOrAddDefault(_squaredByState, entry.State, out _) += squaredWeight;
        _squared += squaredWeight;
    }
}
