namespace RiskGrpc.Core;

/// <summary>Counts a tree's nodes of one kind, and keeps spares so that a steady window allocates nothing.</summary>
/// <param name="inUse">How many such nodes the tree starts with.</param>
internal struct NodePool<TNode>(int inUse)
    where TNode : Node, new()
{
    private Stack<TNode>? _spare;

    public int InUse { get; private set; } = inUse;

    /// <summary>The nodes in use and the spares.</summary>
    public readonly int Owned => InUse + (_spare?.Count ?? 0);

    // The node count wanders. A reserve keeps each new high from allocating.
    private readonly int Reserve => Math.Min((InUse / 6) + 1, 512);

    /// <param name="weighted">Whether new leaves will need room for weights.</param>
    public TNode Take(bool weighted = false)
    {
        _spare ??= new();
        if (_spare.Count == 0)
        {
            _spare.EnsureCapacity((2 * Reserve) + 1);
            for (int i = Reserve; i > 0; i--)
            {
                var node = new TNode();
                if (weighted && node is Leaf leaf)
                {
                    leaf.OwnWeights();
                }

                _spare.Push(node);
            }
        }

        InUse++;
        return _spare.Pop();
    }

    /// <summary>Takes back an empty node, and lets spares go once the tree has shrunk.</summary>
    public void Return(TNode node)
    {
        InUse--;
        (_spare ??= new()).Push(node);
        while (_spare.Count > 2 * Reserve)
        {
            _spare.Pop();
        }
    }
}
