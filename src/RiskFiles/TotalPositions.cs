using RiskGrpc.Files.Input;
using RiskGrpc.Files.Values;

namespace RiskGrpc.Files;

/// <summary>Keeps a file's own totals from passing as positions, which would count those beneath them twice.</summary>
internal static class TotalPositions
{
    // Totals are usually rounded by themselves.
    private const double Tolerance = 1e-3;

    public static PositionRow[] Without(PositionRow[] positions, LossFile file)
    {
        var (origin, choice) = (file.Origin, file.Options.Totals);
        if (choice == TotalRows.Keep)
        {
            return positions;
        }

        if (Array.Find(positions, IsNamedTotal) is { } total)
        {
            var name = Origin.Quote(total.Path);
            if (choice is null)
            {
                throw origin.Fault($"{name} marks a total, which would count as one more position; "
                    + "--totals skip leaves such positions out, and --totals keep reads them");
            }

            origin.Note("total positions", $"skipped totals, first {name}");
            positions = Array.FindAll(positions, position => !IsNamedTotal(position));
        }

        if (SumOfTheOthers(positions) is { } sum)
        {
            origin.Note("sum", $"{Origin.Quote(sum.Path)} equals the sum of the others, and was read as a position");
        }

        return positions;
    }

    // SUM is a listed share.
    private static bool IsNamedTotal(PositionRow position) => position.Path.Split('/').Any(part => part != "SUM"
        && (Vocabulary.Total.IsMatch(part) || part.EndsWith(" total", StringComparison.OrdinalIgnoreCase)));

    private static PositionRow? SumOfTheOthers(PositionRow[] positions)
    {
        if (positions is not [{ Losses.Length: > 1 and var count }, _, _, ..])
        {
            return null;
        }

        var sums = new double[count];
        foreach (var (_, losses) in positions)
        {
            for (var i = 0; i < count; i++)
            {
                sums[i] += double.IsNaN(losses[i]) ? 0 : losses[i];
            }
        }

        var allowed = Tolerance * sums.Max(Math.Abs);
        return Array.Find(positions, position =>
            position.Losses.Zip(sums).All(pair => Math.Abs((2 * pair.First) - pair.Second) < allowed));
    }
}
