namespace RiskGrpc.Core;

/// <summary>
/// A table of losses, with a row for each position and a column for each scenario. A position's path, such as
/// <c>rates/swaps/T-1001</c>, puts it in a hierarchy. Each leading part of a path is a node, and so is the root,
/// <c>""</c>. A node's loss in a scenario is the exact sum over the positions beneath it, rounded once.
/// </summary>
/// <remarks>Not safe for use by two threads at once, not even for reading.</remarks>
public abstract class LossBook
{
    // A sample in a window's queue and tree, with its time.
    private protected const int BytesPerSortedSample = 48;

    private readonly HashSet<BookNode> _read = [];
    private long _sortedLately;

    private protected LossBook(Hierarchy nodes) => Nodes = nodes;

    /// <summary>The changes applied.</summary>
    public long Revision { get; private protected set; }

    /// <summary>The positions in the book.</summary>
    public int PositionCount => Nodes.Root.PositionCount;

    internal Hierarchy Nodes { get; }

    /// <summary>The memory of the positions and the sums.</summary>
    internal abstract long Bytes { get; }

    /// <summary>The memory of the distributions of the nodes that are being read.</summary>
    internal long DistributionBytes => _read.Sum(node => node.SortedSamples) * BytesPerSortedSample;

    /// <summary>
    /// After sorting so many samples, the book lets go the distributions that nobody has read meanwhile.
    /// </summary>
    private protected virtual long SortedBetweenSweeps => 1 << 18;

    /// <summary>Makes an update, or refuses all of it.</summary>
    /// <exception cref="BookException">The update is malformed, or does not fit the book.</exception>
    public void Apply(BookUpdate update)
    {
        ArgumentNullException.ThrowIfNull(update);
        Apply(update, BookQuotas.None);
    }

    /// <summary>Whether a path is the root, a position, or a leading part of a position's path.</summary>
    public bool Contains(string node) => Nodes.Find(node) is not null;

    /// <summary>The paths of a node's children, in order; none for a position.</summary>
    /// <exception cref="BookException">There is no such node.</exception>
    public IReadOnlyList<string> Children(string node) => [.. Require(node).Children ?? []];

    /// <summary>A node's losses, for a measure or an order to read until the book next changes.</summary>
    /// <exception cref="BookException">There is no such node.</exception>
    public Distribution Distribution(string node) => WindowOf(Require(node)).Distribution;

    /// <summary>A measure of a node.</summary>
    /// <exception cref="BookException">There is no such node.</exception>
    public Estimate Evaluate(string node, Measure measure)
    {
        ArgumentNullException.ThrowIfNull(measure);
        return measure.Evaluate(DistributionOf(Require(node)));
    }

    /// <summary>How a node's children contribute to a measure of it.</summary>
    /// <exception cref="BookException">There is no such node.</exception>
    public Breakdown Breakdown(string node, Measure measure)
    {
        ArgumentNullException.ThrowIfNull(measure);
        return TableOf(Require(node)).Breakdown(measure, after: null, int.MaxValue, CancellationToken.None);
    }

    /// <summary>Makes an update that can be undone.</summary>
    internal BookChange Apply(BookUpdate update, BookQuotas quotas)
    {
        Check(update, quotas);
        BookChange change = Begin();
        try
        {
            Make(update, quotas, change);
            foreach (BookNode gone in update.Remove.Count == 0 ? [] : change.Touched.Where(n => n.PositionCount == 0))
            {
                gone.ForgetDistribution();
                gone.WasRead = false;
                _read.Remove(gone);
            }

            return change;
        }
        catch (BookException)
        {
            change.Undo();
            throw;
        }
    }

    /// <summary>
    /// Says that the changes from now on will all be undone, or that they have been. Nobody may read a timeline's
    /// distributions in between, so they are left as they are, and need not be sorted again.
    /// </summary>
    internal virtual void SetRehearsing(bool isRehearsing)
    {
    }

    /// <summary>Starts a revision. A host also takes one for a change of its own, such as that of a limit.</summary>
    internal BookChange Begin()
    {
        var change = new BookChange(++Revision);
        change.OnUndo(() => Revision--);
        return change;
    }

    /// <summary>Lets go the distributions that nobody has read since the last call.</summary>
    internal void ForgetIdleDistributions()
    {
        foreach (BookNode node in _read.Where(node => !node.WasRead).ToList())
        {
            node.ForgetDistribution();
            _read.Remove(node);
        }

        foreach (BookNode node in _read)
        {
            node.WasRead = false;
        }

        _sortedLately = 0;
    }

    /// <summary>Refuses an update that is malformed or does not fit the book. It changes nothing.</summary>
    internal abstract void Check(BookUpdate update, BookQuotas quotas);

    /// <summary>At most what an update adds to <see cref="Bytes"/>.</summary>
    internal abstract long Growth(BookUpdate update);

    /// <summary>A node's samples. Here and below, null stands for a node without positions.</summary>
    internal abstract LossWindow WindowOf(BookNode? node);

    /// <summary>Their distribution, which may be quicker to read, and is void after the next change.</summary>
    internal virtual SampleDistribution DistributionOf(BookNode? node) => WindowOf(node).Empirical;

    internal abstract NodeCounts CountsOf(BookNode? node);

    /// <summary>A node and its children as they are now, for work on another thread. It copies no values.</summary>
    internal abstract NodeTable TableOf(BookNode? node);

    /// <summary>The whole book as it is now, for work on another thread. It copies no values.</summary>
    internal abstract BookSnapshot Snapshot();

    /// <summary>Adds one record of a snapshot to a book that was made from its <see cref="BookHead"/>.</summary>
    internal abstract void Restore(NodeRecord record);

    private protected abstract void Make(BookUpdate update, BookQuotas quotas, BookChange change);

    private protected void CountSorted(int samples) => _sortedLately += samples;

    /// <summary>Notes that a node is about to be read.</summary>
    private protected void MarkRead(BookNode node)
    {
        if (_sortedLately > SortedBetweenSweeps)
        {
            ForgetIdleDistributions();
        }

        if (!node.WasRead)
        {
            // Even a tail takes a little.
            (node.WasRead, _sortedLately) = (true, _sortedLately + 16);
            _read.Add(node);
        }
    }

    private protected BookNode Require(string node) =>
        Nodes.Find(node) ?? throw new BookException(BookFault.NotFound, $"the book has no node \"{node}\"", node);
}

/// <summary>What a report says of a node besides its measures.</summary>
/// <param name="Count">Its samples.</param>
/// <param name="Total">Those and the ones that a timeline's window has dropped.</param>
/// <param name="Revision">The book's revision when its samples or pending times last changed.</param>
/// <param name="NewestTime">The time of its last sample.</param>
/// <param name="Late">The values that came for times already dropped.</param>
/// <param name="Pending">Its times that are not complete.</param>
/// <param name="WaitingFor">The paths of up to ten positions that are behind.</param>
internal readonly record struct NodeCounts(
    long Count, long Total, long Revision, long? NewestTime, long Late, long Pending, IReadOnlyList<string> WaitingFor);
