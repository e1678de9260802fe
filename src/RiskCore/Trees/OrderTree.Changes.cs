using System.Runtime.CompilerServices;

namespace RiskGrpc.Core;

// Changes wait in a short queue until it fills or the nodes are read, so that several can be made side by side.
internal sealed partial class OrderTree
{
    private NodePool<Leaf> _leaves = new(1);
    private NodePool<Branch> _branches;

    // Null while the tree is one leaf, whose changes are made at once.
    private TreeChange[]? _queue;
    private int _queued;

    private static bool IsFull(Node node) => node.Length == (node is Leaf ? Leaf.MaxLength : Branch.MaxLength);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Queue(TreeChange change)
    {
        _root.Count += change.Entries;
        _root.Fresh = Detail.None;
        if (change.Weight != 1)
        {
            (_weighted, _hasHadWeights) = (_weighted + change.Entries, true);
        }

        if (_queue is null)
        {
            Make(change);
            return;
        }

        _queue[_queued++] = change;
        if (_queued == InnerChanges.MostAtOnce)
        {
            MakeQueued();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Settle()
    {
        if (_queued > 0)
        {
            MakeQueued();
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void MakeQueued()
    {
        Span<TreeChange> changes = _queue.AsSpan(0, _queued);
        _queued = 0;
        foreach (TreeChange change in _root.Node is Branch root ? InnerChanges.Make(root, changes) : changes)
        {
            Make(change);
        }

        PackIfSparse();
    }

    private void Make(TreeChange change)
    {
        if (change.Inserts)
        {
            InsertNow(change.Value, change.Weight);
        }
        else
        {
            RemoveNow(change.Value, change.Weight);
        }
    }

    private void InsertNow(double value, double weight)
    {
        if (IsFull(_root.Node))
        {
            Branch top = _branches.Take();
            top.Insert(0, _root.Node);
            _root.Node = top;
            _queue ??= new TreeChange[InnerChanges.MostAtOnce];
        }

        // A full node is split on the way down, so its parent always has room.
        Node node = _root.Node;
        while (node is Branch branch)
        {
            int at = branch.ChildFor(value, weight);
            node = branch.Children[at].Node;
            if (IsFull(node))
            {
                Split(branch, at);
                at = branch.ChildFor(value, weight);
            }

            ref Summary child = ref branch.Children[at];
            ref double min = ref branch.Mins[at];
            if (value < min || (value == min && weight < child.FirstWeight))
            {
                (min, child.FirstWeight) = (value, weight);
            }

            child.Max = double.MaxNative(child.Max, value);
            child.Count++;
            child.Fresh = Detail.None;
            node = child.Node;
        }

        ((Leaf)node).Insert(value, weight);
    }

    private void RemoveNow(double value, double weight)
    {
        Remove(_root.Node, value, weight);
        if (_root.Node is Branch { Length: 1 } top)
        {
            _root.Node = top.Children[0].Node;
            top.Delete(0, 1);
            _branches.Return(top);
        }
    }

    private void Remove(Node node, double value, double weight)
    {
        if (node is not Branch branch)
        {
            ((Leaf)node).Remove(value, weight);
            return;
        }

        int at = branch.ChildFor(value, weight);
        ref Summary child = ref branch.Children[at];
        Remove(child.Node, value, weight);
        child.Count--;
        child.Fresh = Detail.None;
        if (child.Node.Length < (child.Node is Leaf ? Leaf.MaxLength : Branch.MaxLength) / 4)
        {
            Rebalance(branch, Math.Min(at, branch.Length - 2));
        }
        else if (value == branch.Mins[at] || value == child.Max)
        {
            branch.Set(at, child.Node);
        }
    }

    private void Split(Branch parent, int at)
    {
        Node left = parent.Children[at].Node;
        Node right = left is Leaf ? _leaves.Take(!HasUnitWeights) : _branches.Take();
        left.MoveTo(right, left.Length / 2, left.Length / 2, 0);
        parent.Set(at, left);
        parent.Insert(at + 1, right);
    }

    /// <summary>Joins a child and its right neighbour, or evens them out where one node would be nearly full.</summary>
    private void Rebalance(Branch parent, int at)
    {
        Node left = parent.Children[at].Node, right = parent.Children[at + 1].Node;
        int total = left.Length + right.Length;
        int kept = total <= left.Capacity * 7 / 8 ? total : total / 2;
        if (kept > left.Length)
        {
            right.MoveTo(left, 0, kept - left.Length, left.Length);
        }
        else
        {
            left.MoveTo(right, kept, left.Length - kept, 0);
        }

        parent.Set(at, left);
        if (right.Length > 0)
        {
            parent.Set(at + 1, right);
            return;
        }

        parent.Delete(at + 1, 1);
        if (right is Leaf leaf)
        {
            _leaves.Return(leaf);
        }
        else
        {
            _branches.Return((Branch)right);
        }
    }
}
