using RiskGrpc.V1;

namespace RiskGrpc.Cli.Output;

/// <summary>A measure's scenarios as people read them.</summary>
internal static class ExplainPage
{
    /// <summary>The value, then a row for each scenario, which starts with its place: a line or an index.</summary>
    public static Page Of(ExplainResponse answer, string feed, string measure, string unit, Func<Scenario, long> place)
    {
        var value = Formats.Number(answer.HasValue, answer.Value);
        var page = new Page().Line($"{measure} of {feed}: ", Cell.Strong(value));
        var scenarios = answer.Scenarios;
        if (scenarios.Count > 0)
        {
            page.Gap().Add(Scenarios(scenarios, unit, place)).Gap();
        }

        if (answer.ScenarioCount > (ulong)scenarios.Count)
        {
            var rest = answer.Value + answer.Penalty - scenarios.Sum(scenario => scenario.Weight * scenario.Loss);
            var others = Formats.Count(answer.ScenarioCount - (ulong)scenarios.Count);
            page.Line($"The parts of {others} more add up to {Formats.Number(rest)}; --top shows them.");
        }

        if (answer.Penalty != 0)
        {
            page.Line($"The value is the sum of the parts less a penalty of {Formats.Number(answer.Penalty)}.");
        }

        return answer.Note.Length > 0 ? page.Line(Cell.Faint(answer.Note)) : page;
    }

    private static TextTable Scenarios(IList<Scenario> scenarios, string unit, Func<Scenario, long> place)
    {
        var days = scenarios.All(scenario => scenario.TimeUnixNanos % (100 * TimeSpan.TicksPerDay) == 0);
        (string Heading, bool IsText, Func<Scenario, bool> Matters, Func<Scenario, string> Show)[] all =
        [
            (unit, false, _ => true, s => $"{place(s)}"),
            (days ? "date" : "time", true, s => s.HasTimeUnixNanos,
                s => s.HasTimeUnixNanos ? Formats.Time(s.TimeUnixNanos)[..(days ? 10 : ^0)] : Formats.Absent),
            ("state", true, s => s.State.Length > 0, s => s.State),
            ("background", false, s => s.HasBackground, s => Formats.Number(s.Background)),
            ("loss", false, _ => true, s => Formats.Number(s.Loss)),
            ("weight", false, _ => true, s => Formats.Number(s.Weight)),
            ("part", false, _ => true, s => Formats.Number(s.Weight * s.Loss)),
        ];
        var columns = Array.FindAll(all, column => scenarios.Any(column.Matters));
        var table = columns.Aggregate(
            new TextTable(),
            (start, column) => column.IsText ? start.Text(column.Heading) : start.Numbers(column.Heading));
        foreach (var scenario in scenarios)
        {
            table.Row(Array.ConvertAll(columns, column => new Cell(column.Show(scenario))));
        }

        return table;
    }
}
