using RiskGrpc.Core;

namespace RiskGrpc.Benchmarks;

/// <summary>The rows that measure a book in RiskCore.</summary>
internal static class BookRatios
{
    private const int Positions = 100_000;
    private const string Update = "book update, 100,000 × 500";

    public static void Core()
    {
        Memory();
        var ours = new BookTicker(Positions);
        Table.Faster(Update, "plain sums and MathNet selection", Turns.Race(ours, new PlainSumsTicker(Positions)), 1);
        Table.Within(Update, "our own at 1,000 positions", Turns.Time(ours, new BookTicker(1_000)), 2);
        Table.Within(
            "timeline update, window 1e6", "our own at 1e4", Turns.Time(
                new TimelineTicker(1_000_000), new TimelineTicker(10_000)));
        using var duck = new DuckDbTicker(Positions);
        Table.Faster(Update, "DuckDB summing again", Turns.Race(new BookTicker(Positions), duck, checks: 2), 3_000);
    }

    private static void Memory()
    {
        var firm = new SimulatedFirm(Positions);
        GC.KeepAlive(SimulatedFirm.Pool);
        long before = GC.GetTotalMemory(forceFullCollection: true);
        ScenarioBook book = firm.NewBook();
        double cells = (double)Positions * SimulatedFirm.Scenarios;
        double bytes = (GC.GetTotalMemory(forceFullCollection: true) - before) / cells;
        Table.Row(
            "memory per cell of that book", $"{bytes:F2} bytes (its own count: {book.Bytes / cells:F2})", "a double",
            "8 bytes", $"{bytes / 8:F2}×", Table.Target("≤ 10 bytes", bytes <= 10));
    }
}
