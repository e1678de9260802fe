using System.Collections.Concurrent;
using RiskGrpc.Core;
using RiskGrpc.Server.Limits;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Queries;
using RiskGrpc.Server.Storage.Records;

namespace RiskGrpc.Server.Books;

/// <summary>A node that has limits. It outlasts its positions.</summary>
internal sealed class LimitedNode(string path, LimitMonitor monitor)
{
    public string Path => path;

    public LimitMonitor Monitor => monitor;

    /// <summary>The book's revision when its samples or its limits last changed.</summary>
    public long Revision { get; set; }

    /// <summary>As of its last check, for metrics. Safe on any thread.</summary>
    public NodeCounts Counts { get; set; }
}

/// <summary>Holds the nodes of one book against their limits. Changes need the book's lock.</summary>
internal sealed class NodeLimits(LiveBook book, LimitChecker checker)
{
    private readonly ConcurrentDictionary<string, LimitedNode> _nodes = [];

    public LimitedNode? Find(string path) => _nodes.GetValueOrDefault(path);

    /// <summary>In the order of their paths. Safe on any thread.</summary>
    public IEnumerable<LimitedNode> AtOrBeneath(string path) =>
        _nodes.Values.Where(node => NodePath.IsAtOrBeneath(node.Path, path)).OrderBy(node => node.Path, NodePath.Order);

    /// <summary>
    /// Gives the nodes with limits that an entry has changed its revision, and lists them from the root down.
    /// </summary>
    public List<LimitedNode> Touch(BookEntry entry, BookChange change)
    {
        List<LimitedNode> touched = entry.Operation switch
        {
            LimitOperation limit => [Find(limit.Path) ?? Add(limit.Path)],
            { TouchesAll: true } => [.. _nodes.Values],
            _ => [],
        };
        foreach (BookNode changed in change.Touched)
        {
            // A path stands twice where a position has become a group.
            if (Find(changed.Path) is { } node && node.Revision != change.Revision)
            {
                node.Revision = change.Revision;
                touched.Add(node);
            }
        }

        touched.Sort((first, second) => NodePath.CompareFromRoot(first.Path, second.Path));
        touched.ForEach(node => node.Revision = change.Revision);
        return touched;
    }

    public List<LimitCrossing>? Check(List<LimitedNode> touched, BookMetadata metadata, long time)
    {
        List<LimitCrossing>? events = null;
        foreach (LimitedNode node in touched)
        {
            FeedView view = ViewAndCount(node);
            if (node.Monitor.Check(metadata.LimitsOf(node.Path), view, time) is { } crossings)
            {
                (events ??= []).AddRange(crossings);
            }
        }

        return events;
    }

    public void ForgetUnlimited(BookEntry entry)
    {
        if (entry.Operation is LimitOperation { Path: var path } && !entry.Metadata.Limits.ContainsKey(path))
        {
            _nodes.TryRemove(path, out _);
        }
    }

    public IEnumerable<NodeLimitsRecord> Save() => _nodes.Values.Select(node =>
        new NodeLimitsRecord { Path = node.Path, Revision = node.Revision, Limits = { node.Monitor.Save() } });

    /// <summary>Takes the nodes of a checkpoint, and gives the metadata with their limits.</summary>
    public BookMetadata Restore(IEnumerable<NodeLimitsRecord> saved, BookMetadata metadata)
    {
        foreach (NodeLimitsRecord record in saved)
        {
            Add(record.Path).Revision = record.Revision;
            metadata = metadata.With(record.Path, LimitSet.Restore(record.Limits));
        }

        return metadata;
    }

    /// <summary>Ends a replay: each limit stands as the checkpoint and the stored events left it.</summary>
    public void Resume(BookMetadata metadata, IEnumerable<NodeLimitsRecord> saved, IEnumerable<LimitCrossing> later)
    {
        Dictionary<string, NodeLimitsRecord> savedByPath = saved.ToDictionary(record => record.Path);
        ILookup<string, LimitCrossing> laterByName = later.ToLookup(crossing => crossing.Subject);
        foreach (LimitedNode node in _nodes.Values)
        {
            FeedView view = ViewAndCount(node);
            node.Monitor.Restore(
                metadata.LimitsOf(node.Path), savedByPath.GetValueOrDefault(node.Path)?.Limits
                    ?? [], laterByName[view.Name]);
            node.Monitor.Refresh(view);
        }
    }

    private FeedView ViewAndCount(LimitedNode node)
    {
        FeedView view = book.ViewOf(book.State.Committed, node.Path);
        node.Counts = new(view.Count, view.Total, view.Revision, view.NewestTimeUnixNanos, view.Late, view.Pending, []);
        return view;
    }

    private LimitedNode Add(string path)
    {
        var node = new LimitedNode(path, new LimitMonitor(book.NameOf(path), checker));
        _nodes[path] = node;
        return node;
    }
}
