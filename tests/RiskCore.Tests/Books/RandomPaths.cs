namespace RiskGrpc.Core.Tests.Books;

/// <summary>Few and short paths, so that positions often meet their own parents and children.</summary>
internal static class RandomPaths
{
    private static readonly string[] Segments = ["a", "a-", "b"];

    public static string Path(this Random random) =>
        string.Join('/', random.GetItems(Segments, random.Next(10) switch { 0 => 1, < 4 => 2, _ => 3 }));

    public static string[] Some(this Random random, IEnumerable<string> paths, int oneIn) =>
        [.. paths.Where(_ => random.Next(oneIn) == 0)];

    public static bool IsUnder(this string path, string node) =>
        node == "" || path == node || path.StartsWith(node + "/", StringComparison.Ordinal);

    public static bool Collide(IEnumerable<string> paths) => paths.Any(a => paths.Any(b => a != b && a.IsUnder(b)));

    public static string[] NodesOf(IEnumerable<string> paths) =>
    [
        .. paths.Select(path => path.Split('/'))
            .SelectMany(parts => Enumerable.Range(1, parts.Length).Select(depth => string.Join('/', parts[..depth])))
            .Append("").Distinct().Order(StringComparer.Ordinal),
    ];

    /// <summary>A new book from the records of a snapshot, in a random order.</summary>
    public static TBook Restored<TBook>(this BookSnapshot snapshot, Random random)
        where TBook : LossBook
    {
        LossBook book = snapshot.Head.NewBook();
        snapshot.Records.OrderBy(_ => random.Next()).ToList().ForEach(book.Restore);
        return (TBook)book;
    }

    /// <summary>Everything that a book shows, as text.</summary>
    public static string Describe(this LossBook book) => $"{book.Revision} {book.Bytes}\n" + string.Join(
        '\n',
        book.Nodes.All.OrderBy(node => node.Path, StringComparer.Ordinal).Select(node =>
        {
            NodeCounts counts = book.CountsOf(node);
            SampleArrays samples = book.WindowOf(node).Export();
            return $"{node.Path} {counts with { WaitingFor = null! }} {string.Join(',', counts.WaitingFor)} "
                + $"{(book as ScenarioBook)?.UnstagedCount(node)} "
                + $"{string.Join(',', samples.Indices.Zip(samples.Losses))}";
        }));
}
