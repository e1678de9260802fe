namespace RiskGrpc.Core;

/// <summary>A node's losses in one scenario set: a position's own vector, or a group's sums.</summary>
internal struct NodeVector
{
    private double[]? _own;
    private ExactSums? _sums;
    private bool _isShared;

    /// <summary>Null where nothing was ever added, or a position has no vector.</summary>
    public readonly double[]? Losses => _own ?? _sums?.Rounded;

    /// <summary>The positions at or beneath the node that have a vector in this set.</summary>
    public int Positions { get; private set; }

    /// <summary>Sets a position's vector, or with an empty one erases it.</summary>
    public void Set(ReadOnlySpan<double> losses)
    {
        if (_own is null || _isShared || losses.IsEmpty)
        {
            (_own, _isShared) = (losses.IsEmpty ? null : losses.ToArray(), false);
        }
        else
        {
            // In place, so that a large book makes no long-lived garbage.
            losses.CopyTo(_own);
        }

        Positions = losses.IsEmpty ? 0 : 1;
    }

    /// <summary>Replaces one position's vector in a group's sums. An empty one stands for none.</summary>
    public void Replace(ReadOnlySpan<double> removed, ReadOnlySpan<double> added)
    {
        _sums = _sums?.Writable() ?? new ExactSums(Math.Max(removed.Length, added.Length));
        _sums.Replace(removed, added);
        Positions += (added.IsEmpty ? 0 : 1) - (removed.IsEmpty ? 0 : 1);
    }

    /// <summary>The losses and the errors of their rounding, in arrays that never change again.</summary>
    public (double[]? Losses, double[]? Errors) Share()
    {
        _isShared = true;
        return (Losses, _sums?.Share().Errors);
    }
}

/// <summary>A node of a book of scenario sets.</summary>
internal sealed class ScenarioNode(string path, BookNode? parent, bool isPosition) : BookNode(path, parent, isPosition)
{
    private NodeVector _current, _staged;
    private ScenarioLaw? _law;
    private bool _lawIsCurrent;

    public ref NodeVector Current => ref _current;

    public ref NodeVector Staged => ref _staged;

    public override long SortedSamples => _law?.SortedSamples ?? 0;

    public override void ForgetDistribution() => (_law, _lawIsCurrent) = (null, false);

    public ScenarioLaw Law(BookScenarios scenarios, Action<int> copying)
    {
        if (!_lawIsCurrent)
        {
            (_law ??= new(copying)).Of(scenarios, _current.Losses ?? new double[scenarios.Count]);
            _lawIsCurrent = true;
        }

        return _law!;
    }

    /// <summary>Sets or erases this position's vector in one set, and corrects the sums above it.</summary>
    public void Write(bool staged, ReadOnlySpan<double> losses)
    {
        ReadOnlySpan<double> old = In(staged).Losses;
        if (old.IsEmpty && losses.IsEmpty)
        {
            return;
        }

        for (var above = (ScenarioNode?)Parent; above is not null; above = (ScenarioNode?)above.Parent)
        {
            above.In(staged).Replace(old, losses);
            above._lawIsCurrent &= staged;
        }

        In(staged).Set(losses);
        _lawIsCurrent &= staged;
    }

    public ref NodeVector In(bool staged) => ref staged ? ref _staged : ref _current;
}
