using RiskGrpc.Files.Input;

namespace RiskGrpc.Files.Samples;

/// <summary>Turns profits or prices, oldest first, into losses. The background is of the same kind.</summary>
internal static class LossConversion
{
    // A change between pence and pounds is a factor of 100, less that day's move.
    private const double SuspectFactor = 50;

    public static IEnumerable<Observation> Apply(
        IEnumerable<Observation> rows, LossKind? kind, IReadOnlyList<string> columns, Origin origin) => kind switch
        {
            LossKind.Pnl => rows.Select(Negate),
            LossKind.Price => Returns(rows, columns, origin),
            _ => rows,
        };

    // Subtracting from zero gives no negative zero.
    private static Observation Negate(Observation row) =>
        row with { Losses = Array.ConvertAll(row.Losses, profit => 0 - profit), Background = 0 - row.Background };

    private static IEnumerable<Observation> Returns(
        IEnumerable<Observation> rows, IReadOnlyList<string> columns, Origin origin)
    {
        var latest = new Dictionary<int, (double[] Prices, double? Background)>();
        foreach (var row in rows)
        {
            var (prices, background) = latest.TryGetValue(row.Group, out var known)
                ? known
                : (Array.ConvertAll(row.Losses, _ => double.NaN), null);
            var losses = new double[prices.Length];
            for (var i = 0; i < losses.Length; i++)
            {
                var factor = row.Losses[i] / prices[i];
                if (factor is >= SuspectFactor or <= 1 / SuspectFactor)
                {
                    origin.Note(
                        $"jump {i}",
                        $"the price in {Origin.Quote(columns[i])} jumps from {prices[i]} to {row.Losses[i]} on "
                        + $"{origin.At(row.Line)}, which was taken as a return; has its unit changed?");
                }

                losses[i] = 1 - factor;
                prices[i] = double.IsNaN(row.Losses[i]) ? prices[i] : row.Losses[i];
            }

            latest[row.Group] = (prices, row.Background);
            yield return row with { Losses = losses, Background = 1 - (row.Background / background) };
        }
    }
}
