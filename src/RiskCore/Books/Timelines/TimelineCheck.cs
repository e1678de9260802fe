namespace RiskGrpc.Core;

/// <summary>The rules for an update of a timeline.</summary>
internal static class TimelineCheck
{
    public static void Run(TimelineBook book, BookUpdate update, BookQuotas quotas)
    {
        if (update.ScenarioSet is not null)
        {
            throw new BookException(BookFault.Conflict, "the book is a timeline, and has no scenario set");
        }

        foreach (PositionLosses position in update.Positions)
        {
            (int losses, int times) = (position.Losses.Length, position.TimesUnixNanos.Length);
            if (!position.StagedLosses.IsEmpty || times != losses)
            {
                throw BookException.OfPosition(BookFault.Invalid, position.Path, times != losses
                    ? $"times_unix_nanos has {times:N0} entries, but losses has {losses:N0}"
                    : "staged_losses is for scenario sets");
            }

            UpdateCheck.Losses(position.Path, "losses", position.Losses.Span, quotas);
            Times(position, book.Settings, quotas);
        }

        UpdateCheck.Paths(update, book.Nodes, quotas);
    }

    private static void Times(PositionLosses position, TimelineSettings settings, BookQuotas quotas)
    {
        ReadOnlySpan<long> times = position.TimesUnixNanos.Span;
        bool rising = true;
        for (int k = 0; k < times.Length; k++)
        {
            if (times[k] > quotas.LatestTime || times[k] < long.MinValue + settings.IntervalNanos)
            {
                throw Refusal(
                    position, k, times[k] > 0 ? "is too far ahead of the clock" : "is too early to be a time");
            }

            rising &= k == 0 || settings.RoundDown(times[k]) > settings.RoundDown(times[k - 1]);
        }

        Dictionary<long, int> seen = [];
        for (int k = 0; k < times.Length && !rising; k++)
        {
            if (settings.RoundDown(times[k]) is var time && !seen.TryAdd(time, k))
            {
                string relation = settings.Interval == TimeSpan.Zero ? "repeats" : "is in the same interval as";
                throw Refusal(
                    position, k, $"{relation} times_unix_nanos[{seen[time]}]; send their sum, or the later one");
            }
        }
    }

    private static BookException Refusal(PositionLosses position, int index, string problem) =>
        BookException.OfPosition(
            BookFault.Invalid,
            position.Path,
            $"times_unix_nanos[{index}], which is {position.TimesUnixNanos.Span[index]}, {problem}",
            index);
}
