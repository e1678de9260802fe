using RiskGrpc.V1;

namespace RiskGrpc.Cli.Output;

/// <summary>A node's breakdown as people read it.</summary>
internal static class BreakdownPage
{
    /// <summary>The value, then the parts, with the largest contribution first.</summary>
    public static Page Of(BreakdownResponse answer, string node, string measure)
    {
        var value = Formats.Number(answer.HasValue, answer.Value);
        var page = new Page().Line($"{measure} of {node}: ", Cell.Strong(value));
        if (answer.Parts.Count > 0)
        {
            page.Gap().Add(Parts(answer.Parts)).Gap();
        }

        if (answer.HasDiversification && answer.Parts.Count > 0)
        {
            var saved = Formats.Number(answer.Diversification);
            page.Line($"Diversification, the standalone values less the whole: {saved}");
        }

        if (answer.Penalty != 0)
        {
            page.Line($"The value is the sum of the contributions less a penalty of {Formats.Number(answer.Penalty)}.");
        }

        return answer.Note.Length > 0 ? page.Line(Cell.Faint(answer.Note)) : page;
    }

    private static TextTable Parts(IEnumerable<Part> parts)
    {
        var table = new TextTable().Text("part").Numbers("positions", "standalone", "contribution", "incremental");
        foreach (var part in parts.OrderByDescending(part => (part.Contribution, part.Standalone)))
        {
            table.Row(
                part.Name,
                Formats.Count(part.PositionCount),
                Formats.Number(part.HasStandalone, part.Standalone),
                Formats.Number(part.HasContribution, part.Contribution),
                Formats.Number(part.HasIncremental, part.Incremental));
        }

        return table;
    }
}
