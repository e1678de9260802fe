using RiskGrpc.Files.Input;

namespace RiskGrpc.Files.Samples;

/// <summary>Turns profits or prices, oldest first, into losses. The background is of the same kind.</summary>
internal static class LossConversion
{
    public static IEnumerable<Observation> Apply(IEnumerable<Observation> rows, LossKind? kind) => kind switch
    {
        LossKind.Pnl => rows.Select(Negate),
        LossKind.Price => Returns(rows),
        _ => rows,
    };

    // Subtracting from zero gives no negative zero.
    private static Observation Negate(Observation row) =>
        row with { Losses = Array.ConvertAll(row.Losses, profit => 0 - profit), Background = 0 - row.Background };

    private static IEnumerable<Observation> Returns(IEnumerable<Observation> rows)
    {
        double[]? lastPrices = null;
        double? lastBackground = null;
        foreach (var row in rows)
        {
            lastPrices ??= Array.ConvertAll(row.Losses, _ => double.NaN);
            var losses = new double[lastPrices.Length];
            for (var i = 0; i < losses.Length; i++)
            {
                losses[i] = 1 - (row.Losses[i] / lastPrices[i]);
                lastPrices[i] = double.IsNaN(row.Losses[i]) ? lastPrices[i] : row.Losses[i];
            }

            yield return row with { Losses = losses, Background = 1 - (row.Background / lastBackground) };
            lastBackground = row.Background;
        }
    }
}
