namespace RiskGrpc.Benchmarks;

/// <summary>The rows that measure VaR and ES under a model.</summary>
internal static class ModelRatios
{
    public static void Run()
    {
        ProductTicker scaled = Under("vol_scaled(self, 0.94)", 1_000);
        Table.Within("tick under `vol_scaled`, window 1e3", "a plain loop and `Array.Sort`",
            Turns.Race(scaled, new VolatilityTicker(scaled, 0.94)), 1);
        Table.Within("tick under `last(self, 250)`, window 1e6", "our own at 250",
            Turns.Time(Under("last(self, 250)", 1_000_000), ProductTicker.Steady(250)), 2);
        Table.Within("tick under `garch_scaled`, window 1e3", "`vol_scaled`",
            Turns.Time(Under("garch_scaled(self)", 1_000), scaled));
        Table.Within("tick under `gpd_tail` above `var(0.9)`, window 1e3", "`vol_scaled`",
            Turns.Time(Under("gpd_tail(self, var(0.9))", 1_000), scaled));
    }

    private static ProductTicker Under(string model, int window) =>
        ProductTicker.Steady(window).Reading($"under({model}, var(0.99))", $"under({model}, es(0.975))");
}
