using System.Globalization;
using RiskGrpc.V1;
using Spectre.Console;

namespace RiskGrpc.Cli.Output;

/// <summary>A report as people read it.</summary>
internal static class ReportPage
{
    /// <summary>The heading, a table of the estimates, a line for each verdict, and the notes.</summary>
    public static Page Of(Report report, string heading = "")
    {
        var page = heading.Length > 0 ? new Page().Line(Cell.Strong(heading)) : new Page();
        var notes = new Footnotes();
        if (report.Feeds.Count > 0)
        {
            page.Gap().Add(Estimates(report.Feeds, notes));
        }

        if (Waits(report).Concat(FitLines.Of(report)).ToList() is [_, ..] remarks)
        {
            page.Gap();
            remarks.ForEach(line => page.Line(line));
        }

        if (report.Dominance.Count > 0)
        {
            page.Gap();
        }

        if (DominanceMatrix.Suits(report.Dominance))
        {
            return notes.AppendTo(page.Add(DominanceMatrix.Of(report.Dominance, notes)));
        }

        foreach (var dominance in report.Dominance)
        {
            page.Line($"{dominance.Comparison.Order}: ", Verdict(dominance), notes.Mark(dominance.Note));
            foreach (var witness in Witnesses(dominance).Concat(PValues(dominance)))
            {
                page.Line(Cell.Faint($"  {witness}"));
            }
        }

        return notes.AppendTo(page);
    }

    /// <summary>One line for each feed and each verdict, for a log of changing reports.</summary>
    public static IEnumerable<string> Lines(Report report)
    {
        foreach (var feed in report.Feeds)
        {
            var estimates = feed.Estimates.Select(estimate => $"  {estimate.Measure}={Value(estimate)}");
            var pending = feed.Pending > 0 ? $"  pending={feed.Pending}" : "";
            yield return $"{feed.Feed}  samples={feed.Count}{pending}{string.Concat(estimates)}";
        }

        foreach (var dominance in report.Dominance)
        {
            yield return $"{dominance.Comparison.Order}: {Verdict(dominance).Text}";
        }
    }

    /// <summary>A line for each node of a timeline whose latest times are not among its samples yet.</summary>
    public static IEnumerable<string> Waits(Report report) => report.Feeds.Where(node => node.Pending > 0).Select(
        node => $"{node.Feed}: {Formats.Count(node.Pending)} later {(node.Pending == 1 ? "time is" : "times are")} "
            + $"not counted yet{(node.WaitingFor.Count > 0 ? "; waiting for " : "")}"
            + string.Join(", ", node.WaitingFor));

    /// <summary>The notes, each with what it is about.</summary>
    public static IEnumerable<(string Subject, string Note)> Notes(Report report) => report.Feeds
        .SelectMany(feed => feed.Estimates.Select(estimate => ($"{estimate.Measure} of {feed.Feed}", estimate.Note)))
        .Concat(report.Dominance.Select(d => ($"{d.Comparison.First} against {d.Comparison.Second}", d.Note)))
        .Where(note => note.Note.Length > 0);

    public static Cell Verdict(Dominance dominance)
    {
        var (first, second) = (dominance.Comparison.First, dominance.Comparison.Second);
        return dominance.Verdict switch
        {
            V1.Verdict.FirstLessRisky => Cell.Strong($"{first} is less risky than {second}", Color.Green),
            V1.Verdict.SecondLessRisky => Cell.Strong($"{second} is less risky than {first}", Color.Aqua),
            V1.Verdict.Equal => Cell.Strong($"{first} and {second} are equally risky"),
            V1.Verdict.Neither => Cell.Strong($"neither {first} nor {second} is less risky", Color.Yellow),
            _ => Cell.Faint($"no verdict on {first} and {second}"),
        };
    }

    // Where each side loses, when neither is less risky.
    private static IEnumerable<string> Witnesses(Dominance dominance)
    {
        if (dominance.Verdict != V1.Verdict.Neither)
        {
            yield break;
        }

        var (first, second) = (dominance.Comparison.First, dominance.Comparison.Second);
        var order = dominance.Comparison.Order;
        if (dominance.AgainstFirst is { } one)
        {
            yield return Against(first, second, order, one, one.First, one.Second);
        }

        if (dominance.AgainstSecond is { } other)
        {
            yield return Against(second, first, order, other, other.Second, other.First);
        }
    }

    private static IEnumerable<string> PValues(Dominance dominance)
    {
        if (dominance.HasPFirstLessRisky)
        {
            yield return PValue(dominance.Comparison.First, dominance.PFirstLessRisky);
        }

        if (dominance.HasPSecondLessRisky)
        {
            yield return PValue(dominance.Comparison.Second, dominance.PSecondLessRisky);
        }
    }

    private static string PValue(string name, double p) =>
        $"p = {Formats.Number(p)} for the hypothesis that {name} is less risky or equal";

    private static string Against(string name, string rival, string order, Witness witness, double own, double others)
    {
        var (place, figure) = witness.HasThreshold
            ? ($"at a loss of {Formats.Number(witness.Threshold)}", Core.Order.Parse(order).Degree switch
            {
                0 => "chance of losing more",
                1 => "mean excess over that",
                2 => "mean squared excess over that",
                _ => "mean cubed excess over that",
            })
            : ($"in moment {witness.Moment}", witness.Moment switch
            {
                1 => "mean loss",
                2 => "mean squared loss",
                _ => "mean cubed loss",
            });
        return $"{name} fails {place}: its {figure} is {Formats.Number(own)}, "
            + $"against {Formats.Number(others)} for {rival}";
    }

    // Weights can make a window worth far fewer samples than it has, and a definition has no count of its own.
    private static bool HasOtherEffectiveCount(FeedReport feed) =>
        feed.HasEffectiveCount && Math.Abs(feed.EffectiveCount - feed.Count) >= 0.05;

    private static string EffectiveCount(FeedReport feed) => feed.HasEffectiveCount
        ? feed.EffectiveCount.ToString("#,0.#", CultureInfo.InvariantCulture)
        : Formats.Absent;

    private static TextTable Estimates(IList<FeedReport> feeds, Footnotes notes)
    {
        var measures = feeds.MaxBy(feed => feed.Estimates.Count)!.Estimates.Select(e => e.Measure).ToList();
        var showLate = feeds.Any(feed => feed.Late > 0);
        var showEffective = feeds.Any(HasOtherEffectiveCount);
        List<string> labels =
        [
            "samples",
            .. showEffective ? ["effective samples"] : Array.Empty<string>(),
            .. showLate ? ["late"] : Array.Empty<string>(),
            .. measures,
        ];
        var values = feeds.Select(feed => (string[])
        [
            Formats.Count(feed.Count),
            .. showEffective ? [EffectiveCount(feed)] : Array.Empty<string>(),
            .. showLate ? [Formats.Count(feed.Late)] : Array.Empty<string>(),
            .. measures.Select((_, i) => feed.Estimates.ElementAtOrDefault(i) is { } estimate
                ? $"{notes.Mark(estimate.Note).TrimStart()} {Value(estimate)}".TrimStart()
                : Formats.Absent),
        ]).ToList();

        // Screens scroll down more easily than across, so the longer list makes the rows.
        var names = feeds.Select(feed => feed.Feed).ToList();
        var feedsAcross = names.Count <= Math.Max(3, labels.Count);
        var table = new TextTable().Text("").Numbers(feedsAcross ? names : labels);
        foreach (var (row, title) in (feedsAcross ? labels : names).Index())
        {
            var cells = feedsAcross ? values.Select(column => column[row]) : values[row];
            table.Row([title, .. cells]);
        }

        return table;
    }

    private static string Value(Estimate estimate)
    {
        var value = Formats.Number(estimate.HasValue, estimate.Value);
        var error = estimate.HasStandardError ? $" se {Formats.Number(estimate.StandardError)}" : "";
        var interval = estimate.HasLower && estimate.HasUpper
            ? $" ({Formats.Number(estimate.Lower)} to {Formats.Number(estimate.Upper)})"
            : "";
        return value + error + interval;
    }
}
