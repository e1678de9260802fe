namespace RiskGrpc.Core;

/// <summary>Paths within a book: segments with "/" between them. The root's is "".</summary>
internal static class NodePath
{
    public const string Root = "";

    /// <summary>Orders paths segment by segment, so that a node's descendants directly follow it.</summary>
    public static IComparer<string> Order { get; } = Comparer<string>.Create(Compare);

    /// <summary>Null for the root.</summary>
    public static string? Parent(string path) => path.Length == 0 ? null : path[..Math.Max(path.LastIndexOf('/'), 0)];

    public static string LastSegment(string path) => path[(path.LastIndexOf('/') + 1)..];

    public static int Depth(string path) => path.Length == 0 ? 0 : path.AsSpan().Count('/') + 1;

    public static bool HasEmptySegment(string path) =>
        path.Length == 0 || path[0] == '/' || path[^1] == '/' || path.Contains("//", StringComparison.Ordinal);

    public static bool IsAtOrBeneath(string path, string node) =>
        node.Length == 0
        || (path.StartsWith(node, StringComparison.Ordinal)
            && (path.Length == node.Length || path[node.Length] == '/'));

    /// <summary>Orders paths level by level.</summary>
    public static int CompareFromRoot(string first, string second) =>
        Depth(first) - Depth(second) is not 0 and var levels ? levels : Compare(first, second);

    private static int Compare(string first, string second)
    {
        int common = first.AsSpan().CommonPrefixLength(second);
        return common == first.Length || common == second.Length
            ? first.Length - second.Length
            : Rank(first[common]) - Rank(second[common]);

        // Otherwise by code point, as names are ordered elsewhere.
        static int Rank(char unit) => unit == '/' ? -1 : char.IsSurrogate(unit) ? unit + 0x10000 : unit;
    }
}
