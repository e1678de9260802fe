namespace RiskGrpc.Core;

/// <summary>
/// One change of a book, which is made whole or not at all. A path may stand in it once, except that a position may be
/// both written and closed.
/// </summary>
public sealed class BookUpdate
{
    /// <summary>The values to write. Writing a value again replaces it.</summary>
    public IReadOnlyList<PositionLosses> Positions { get; init; } = [];

    /// <summary>The paths of positions to erase.</summary>
    public IReadOnlyList<string> Remove { get; init; } = [];

    /// <summary>In a timeline: the paths of positions to stop waiting for, until they are written again.</summary>
    public IReadOnlyList<string> Close { get; init; } = [];

    /// <summary>
    /// The id of the current or the staged scenario set; null for the current one, or for a timeline.
    /// </summary>
    public string? ScenarioSet { get; init; }

    /// <summary>With the staged set: the book's revision at which the positions were read.</summary>
    public long PricedAtRevision { get; init; }

    /// <summary>The paths that it names.</summary>
    internal IEnumerable<string> Paths => Positions.Select(position => position.Path).Concat(Remove).Concat(Close);

    /// <summary>The nodes above those paths, and the paths themselves if asked, from the root down.</summary>
    internal List<string> Nodes(bool withPositions)
    {
        HashSet<string> nodes = withPositions ? [.. Paths] : [];
        foreach (string path in Paths)
        {
            string? above = NodePath.Parent(path);
            while (above is not null && nodes.Add(above))
            {
                above = NodePath.Parent(above);
            }
        }

        List<string> ordered = [.. nodes];
        ordered.Sort(NodePath.CompareFromRoot);
        return ordered;
    }
}

/// <summary>Values for one position. The book copies them.</summary>
/// <param name="path">Its place in the book, such as <c>rates/swaps/T-1001</c>.</param>
/// <param name="losses">One for each scenario, or for each time; finite, and at most 1e50 in magnitude.</param>
public sealed class PositionLosses(string path, ReadOnlyMemory<double> losses)
{
    /// <summary>Its place in the book.</summary>
    public string Path { get; } = path ?? throw new ArgumentNullException(nameof(path));

    /// <summary>Positive for a loss, negative for a profit.</summary>
    public ReadOnlyMemory<double> Losses { get; } = losses;

    /// <summary>In a timeline: each loss's time, in nanoseconds since 1970-01-01 UTC, in any order.</summary>
    public ReadOnlyMemory<long> TimesUnixNanos { get; init; }

    /// <summary>With a write in the current scenario set: the losses in the staged one.</summary>
    public ReadOnlyMemory<double> StagedLosses { get; init; }
}
