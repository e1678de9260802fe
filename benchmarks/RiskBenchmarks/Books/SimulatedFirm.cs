using RiskGrpc.Core;

namespace RiskGrpc.Benchmarks;

/// <summary>
/// A simulated firm, four levels deep: 100 positions to a portfolio, ten portfolios to a desk and ten desks to a
/// division. Each position's losses are one of a pool of vectors.
/// </summary>
internal sealed class SimulatedFirm(int positions)
{
    public const int Scenarios = 500, PoolSize = 1_009;

    private readonly Random _random = new(1);

    public static double[][] Pool { get; } = DrawPool();

    /// <summary>The positions beneath each of a position's ancestors, from the root down.</summary>
    public static int[] Spans { get; } = [1_000_000, 10_000, 1_000, 100];

    public int Positions => positions;

    public static string PathOf(int position) =>
        $"division-{position / 10_000}/desk-{position / 1_000}/portfolio-{position / 100}/T-{position}";

    public static string[] AncestorsOf(int position) =>
        [.. Enumerable.Range(0, Spans.Length).Select(depth => string.Join('/', PathOf(position).Split('/')[..depth]))];

    public static double[] FirstLossesOf(int position) => Pool[position % PoolSize];

    /// <summary>A position to replace, and the vector of the pool that replaces it.</summary>
    public (int Position, int Vector) NextTrade() => (_random.Next(positions), _random.Next(PoolSize));

    public ScenarioBook NewBook()
    {
        var book = new ScenarioBook(new BookScenarios("today", Scenarios));
        foreach (int[] some in Enumerable.Range(0, positions).Chunk(1_000))
        {
            book.Apply(
                new BookUpdate { Positions = [.. some.Select(p => new PositionLosses(PathOf(p), FirstLossesOf(p)))] });
        }

        return book;
    }

    private static double[][] DrawPool() =>
        [.. new SimulatedLosses().Last(PoolSize * Scenarios).Select(loss => 1_000 * loss).Chunk(Scenarios)];
}
