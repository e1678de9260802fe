using RiskGrpc.V1;
using Spectre.Console;

namespace RiskGrpc.Cli.Output;

/// <summary>What a trade would do, as people read it.</summary>
internal static class WhatIfPage
{
    public static Page Of(WhatIfResponse answer)
    {
        var notes = new Footnotes();
        var page = new Page().Add(Changes(answer, notes)).Gap();
        foreach (var dominance in answer.Dominance)
        {
            var subject = $"{dominance.Comparison.Order} of {dominance.Comparison.First}";
            page.Line($"{subject}: {Verdict(dominance.Verdict)}", notes.Mark(dominance.Note));
        }

        if (answer.Limits.Count > 0)
        {
            page.Gap().Add(Limits(answer.Limits));
        }

        return notes.AppendTo(page.Gap().Line(
            !answer.Allowed ? Cell.Strong("BLOCKED: with --enforce-limits this would be refused", Color.Red)
            : answer.Limits.Count > 0 ? Cell.Strong("allowed: no limit blocks this", Color.Green)
            : Cell.Strong("allowed: there is no limit on these nodes")));
    }

    private static string Verdict(Verdict verdict) => verdict switch
    {
        V1.Verdict.FirstLessRisky => "less risky afterwards",
        V1.Verdict.SecondLessRisky => "riskier afterwards",
        V1.Verdict.Equal => "equally risky",
        V1.Verdict.Neither => "neither riskier nor less risky afterwards",
        _ => "no verdict",
    };

    private static TextTable Changes(WhatIfResponse answer, Footnotes notes)
    {
        var table = new TextTable().Text("node", "measure").Numbers("before", "after", "change");
        var earlier = answer.Before.Feeds.ToDictionary(node => node.Feed);
        foreach (var node in answer.After.Feeds)
        {
            foreach (var (index, after) in node.Estimates.Index())
            {
                var before = earlier.GetValueOrDefault(node.Feed)?.Estimates.ElementAtOrDefault(index) ?? new();
                table.Row(
                    node.Feed,
                    after.Measure + notes.Mark(after.Note),
                    Formats.Number(before.HasValue, before.Value),
                    Formats.Number(after.HasValue, after.Value),
                    Formats.Number(before.HasValue && after.HasValue, after.Value - before.Value));
            }
        }

        return table;
    }

    // Of a node that the key does not cover, the server gives only the limit's name and whether it blocks.
    private static TextTable Limits(IEnumerable<LimitCheck> checks)
    {
        var table = new TextTable().Text("node", "limit").Numbers("before", "after", "threshold").Text("");
        foreach (var check in checks)
        {
            table.Row(
                check.Node,
                check.Limit.Name,
                Formats.Number(check.HasBefore, check.Before),
                Formats.Number(check.HasAfter, check.After),
                Formats.Number(check.Limit.Measure.Length > 0, check.Limit.Threshold),
                check.Blocks ? Cell.Strong("BLOCKS", Color.Red)
                    : check.HasAfter && check.After > check.Limit.Threshold ? "passes, still breached"
                    : "passes");
        }

        return table;
    }
}
