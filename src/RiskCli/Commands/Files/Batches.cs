using System.Collections;
using RiskGrpc.Files.Samples;
using RiskGrpc.V1;

namespace RiskGrpc.Cli.Commands;

/// <summary>Gathers rows into the contract's batches.</summary>
internal static class Batches
{
    /// <summary>Small enough that a batch stays far below a request's quotas, even with the longest states.</summary>
    public const int Size = 4096;

    /// <summary>Adds a row's sample, unless the batch is full or differs in having times or a background.</summary>
    public static bool TryAdd(Batch batch, Observation row, int column)
    {
        var count = batch.Losses.Count;
        if (count == Size || (count > 0 && (batch.TimesUnixNanos.Count > 0 != row.Time.HasValue
            || batch.Background.Count > 0 != row.Background.HasValue)))
        {
            return false;
        }

        batch.Losses.Add(row.Losses[column]);
        if (row.Time is { } time)
        {
            batch.TimesUnixNanos.Add(time);
        }

        if (row.Background is { } background)
        {
            batch.Background.Add(background);
        }

        // A column is sent only once it holds something other than its default.
        if (row.Weight != 1 || batch.Weights.Count > 0)
        {
            batch.Weights.AddRange(Enumerable.Repeat(1.0, count - batch.Weights.Count));
            batch.Weights.Add(row.Weight);
        }

        if (row.State.Length > 0 || batch.States.Count > 0)
        {
            batch.States.AddRange(Enumerable.Repeat("", count - batch.States.Count));
            batch.States.Add(row.State);
        }

        return true;
    }

    public static void RemoveAt(Batch batch, int index)
    {
        IList[] columns = [batch.Losses, batch.Weights, batch.TimesUnixNanos, batch.States, batch.Background];
        foreach (var column in columns.Where(column => column.Count > 0))
        {
            column.RemoveAt(index);
        }
    }

    public static Batch Skip(Batch batch, int count) => new()
    {
        Feed = batch.Feed,
        Losses = { batch.Losses.Skip(count) },
        Weights = { batch.Weights.Skip(count) },
        TimesUnixNanos = { batch.TimesUnixNanos.Skip(count) },
        States = { batch.States.Skip(count) },
        Background = { batch.Background.Skip(count) },
    };
}
