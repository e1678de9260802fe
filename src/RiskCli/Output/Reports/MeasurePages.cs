using RiskGrpc.V1;
using Spectre.Console;

namespace RiskGrpc.Cli.Output;

/// <summary>Descriptions of measures as people read them.</summary>
internal static class MeasurePages
{
    private const string HowToUseLaws =
        "A law is a model of self in under(law, m) and in --model, or of a quoted feed in --define NAME=LAW.";

    public static Page Catalogue(DescribeMeasuresResponse catalogue)
    {
        var page = new Page();
        var entries = catalogue.Measures.Select(measure => (measure.Group, measure.Signature, measure.Summary))
            .Concat(catalogue.Laws.Select(law => (law.Group, law.Signature, law.Summary)));
        foreach (var group in entries.GroupBy(entry => entry.Group))
        {
            var table = new TextTable().Text("", "");
            foreach (var (_, signature, summary) in group)
            {
                table.Row(new Cell($"  {signature}", new Style(Color.Aqua)), summary);
            }

            page.Gap().Line(Cell.Strong(group.Key)).Add(table);
        }

        return page.Gap().Line(HowToUseLaws)
            .Line("For parameters, cost and properties: riskgrpc measures 'es(0.975)'");
    }

    public static Page Details(LawDescription law) => new Page()
        .Line(Cell.Strong(law.Name), $": {law.Summary}")
        .Gap().Add(new TextTable().Text("", "").Row("  written", law.Signature).Row("  example", law.Example))
        .Gap().Line(HowToUseLaws);

    public static Page Details(MeasureDescription measure)
    {
        var facts = new TextTable().Text("", "").Row("  written", measure.Signature);
        if (measure.Aliases.Count > 0)
        {
            facts.Row("  also called", string.Join(", ", measure.Aliases));
        }

        foreach (var parameter in measure.Parameters)
        {
            var usual = parameter.DefaultValue.Length > 0 ? $"; default {parameter.DefaultValue}" : "";
            var range = parameter.Range.Replace($"{parameter.Name}: ", "", StringComparison.Ordinal);
            facts.Row($"  {parameter.Name}", $"{parameter.Description.TrimEnd('.')}: {range}{usual}");
        }

        facts.Row("  example", measure.Example).Row("  cost", Cost(measure.Cost));
        if (measure.Source.Length > 0)
        {
            facts.Row("  source", measure.Source);
        }

        return new Page().Line(Cell.Strong(measure.Measure), $": {measure.Summary}")
            .Gap().Add(facts)
            .Gap().Add(Properties(measure));
    }

    private static TextTable Properties(MeasureDescription measure)
    {
        (string Name, Property? Property)[] properties =
        [
            ("monotone", measure.Monotone),
            ("coherent", measure.Coherent),
            ("convex", measure.Convex),
            ("star-shaped", measure.StarShaped),
            ("comonotone-additive", measure.ComonotoneAdditive),
            ("tail-free on two points", measure.TailFreeOnTwoPoints),
            .. measure.Respects.Select(
                order => ($"respects {order.Order}", new Property { Answer = order.Answer, Reason = order.Reason })),
        ];
        var table = new TextTable().Text("", "", "");
        foreach (var (name, property) in properties)
        {
            Cell answer = property?.Answer switch
            {
                Answer.Yes => new Cell("yes", new Style(Color.Green)),
                Answer.No => new Cell("no", new Style(Color.Red)),
                _ => "unknown",
            };
            table.Row($"  {name}", answer, property?.Reason ?? "");
        }

        return table;
    }

    private static string Cost(Cost cost) => cost switch
    {
        V1.Cost.Logarithmic => "O(log n) a report",
        V1.Cost.Pass => "a pass over the window for each report",
        _ => "depends on its arguments",
    };
}
