namespace RiskGrpc.Core;

/// <summary>A position, or a group of the positions that share a leading part of their paths.</summary>
internal abstract class BookNode(string path, BookNode? parent, bool isPosition)
{
    public string Path => path;

    public BookNode? Parent => parent;

    /// <summary>The paths of a group's children; null for a position.</summary>
    public SortedSet<string>? Children { get; } = isPosition ? null : new(NodePath.Order);

    public bool IsPosition => Children is null;

    /// <summary>The positions at or beneath it.</summary>
    public int PositionCount { get; set; }

    /// <summary>The book's revision when an update last changed it.</summary>
    public long Revision { get; set; }

    /// <summary>Whether its distribution was read since the book last looked for idle ones.</summary>
    public bool WasRead { get; set; }

    /// <summary>The samples that it holds a second time, sorted, because somebody reads them.</summary>
    public abstract long SortedSamples { get; }

    /// <summary>Lets those go. The next read sorts again.</summary>
    public abstract void ForgetDistribution();
}
