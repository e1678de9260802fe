namespace RiskGrpc.Core;

/// <summary>The nodes of a book, by path. It knows nothing of losses.</summary>
internal sealed class Hierarchy
{
    // A node, its entries in the dictionary and in its parent's set, and the headers of its path and its values.
    private const int BytesPerNode = 260;

    private readonly Dictionary<string, BookNode> _nodes = new(StringComparer.Ordinal);
    private readonly Func<string, BookNode?, bool, BookNode> _create;

    /// <param name="create">Makes a node from its path, its parent and whether it is a position.</param>
    public Hierarchy(Func<string, BookNode?, bool, BookNode> create)
    {
        _create = create;
        _nodes[NodePath.Root] = Root = create(NodePath.Root, null, false);
    }

    public BookNode Root { get; }

    public Dictionary<string, BookNode>.ValueCollection All => _nodes.Values;

    public int GroupCount => _nodes.Count - Root.PositionCount;

    /// <summary>The memory of the nodes without their values.</summary>
    public long Bytes { get; private set; }

    public static long BytesOf(string path) => BytesPerNode + (2L * path.Length);

    public BookNode? Find(string path) => _nodes.GetValueOrDefault(path);

    public IEnumerable<BookNode> ChildrenOf(BookNode node) => node.Children?.Select(path => _nodes[path]) ?? [];

    /// <summary>The positions at or beneath a node whose paths come after a given one, in order.</summary>
    /// <param name="node">Where to look.</param>
    /// <param name="after">A path beneath that node, which need not exist; null to start at the first.</param>
    /// <param name="includes">Whether a node is, or has beneath it, a position that is wanted.</param>
    public IEnumerable<BookNode> PositionsFrom(BookNode node, string? after, Func<BookNode, bool> includes)
    {
        if (!includes(node) || node.Children is not { } children)
        {
            return node.IsPosition && after is null && includes(node) ? [node] : [];
        }

        if (after is null || after.Length <= node.Path.Length)
        {
            return ChildrenOf(node).SelectMany(child => PositionsFrom(child, null, includes));
        }

        int end = after.IndexOf('/', node.Path.Length + 1);
        string first = end < 0 ? after : after[..end];
        return children.Count == 0 || NodePath.Order.Compare(first, children.Max) > 0
            ? []
            : children.GetViewBetween(first, children.Max)
                .SelectMany(path => PositionsFrom(_nodes[path], path == first ? after : null, includes));
    }

    /// <summary>Finds a node, or adds it with the groups above it. A group in a position's way must be empty.</summary>
    public BookNode Ensure(string path, bool isPosition, BookChange? change)
    {
        if (Find(path) is { } found)
        {
            if (found.IsPosition == isPosition)
            {
                return found;
            }

            RemoveWithDescendants(found, change!);
        }

        BookNode node = _create(path, Ensure(NodePath.Parent(path)!, isPosition: false, change), isPosition);
        Attach(node);
        change?.OnUndo(() => Detach(node));
        return node;
    }

    /// <summary>Takes out a position, whose values must be gone. Its groups stay until <see cref="Prune"/>.</summary>
    public void Remove(BookNode node, BookChange change)
    {
        Detach(node);
        change.OnUndo(() => Attach(node));
    }

    /// <summary>Takes out the groups that a change has left without positions.</summary>
    public void Prune(BookChange change)
    {
        foreach (BookNode node in change.Touched)
        {
            if (node is { IsPosition: false, PositionCount: 0, Parent: not null } && Find(node.Path) == node)
            {
                RemoveWithDescendants(node, change);
            }
        }
    }

    private void RemoveWithDescendants(BookNode group, BookChange change)
    {
        foreach (BookNode child in ChildrenOf(group).ToList())
        {
            RemoveWithDescendants(child, change);
        }

        Remove(group, change);
    }

    private void Attach(BookNode node)
    {
        _nodes.Add(node.Path, node);
        node.Parent!.Children!.Add(node.Path);
        Count(node, 1);
    }

    private void Detach(BookNode node)
    {
        _nodes.Remove(node.Path);
        node.Parent!.Children!.Remove(node.Path);
        node.ForgetDistribution();
        Count(node, -1);
    }

    private void Count(BookNode node, int sign)
    {
        Bytes += sign * BytesOf(node.Path);
        for (BookNode? above = node.IsPosition ? node : null; above is not null; above = above.Parent)
        {
            above.PositionCount += sign;
        }
    }
}
