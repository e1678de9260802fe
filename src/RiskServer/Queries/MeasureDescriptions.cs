using RiskGrpc.Core;
using RiskGrpc.Server.Model;

namespace RiskGrpc.Server.Queries;

/// <summary>Says what the catalogue knows of expressions and of families of measures.</summary>
internal static class MeasureDescriptions
{
    /// <exception cref="RejectedException">An expression is malformed, or there are too many.</exception>
    public static V1.DescribeMeasuresResponse Describe(V1.DescribeMeasuresRequest request, ServerLimits quotas)
    {
        if (request.Measures.Count > quotas.MaxMeasures)
        {
            throw RejectedException.TooLarge(
                "the request has", request.Measures.Count, "measures", quotas.MaxMeasures);
        }

        if (request.Measures.Count == 0)
        {
            return new V1.DescribeMeasuresResponse
            {
                Measures = { Catalogue.Entries.Select(entry => OfFamily(entry.Name, entry)) },
                Laws = { LawCatalogue.Entries.Select(Translate) },
            };
        }

        var response = new V1.DescribeMeasuresResponse();
        foreach ((int i, string text) in request.Measures.Index())
        {
            if (text.Length <= quotas.MaxExpressionLength && LawCatalogue.Find(text) is { } law)
            {
                response.Laws.Add(Translate(law));
            }
            else
            {
                response.Measures.Add(OfText(text, $"measures[{i}]", quotas));
            }
        }

        return response;
    }

    private static V1.LawDescription Translate(LawEntry law) => new()
    {
        Name = law.Name,
        Signature = law.Usage,
        Summary = law.Summary,
        Example = law.Example,
        Group = law.Family,
    };

    private static V1.MeasureDescription OfText(string text, string field, ServerLimits quotas)
    {
        // A name that needs no arguments, such as lookback, is an expression, of which more is known.
        if (text.Length <= quotas.MaxExpressionLength
            && Catalogue.Find(text) is { } entry
            && entry.Parameters.Any(parameter => !parameter.IsOptional))
        {
            return OfFamily(text, entry);
        }

        Measure measure = Expressions.ParseMeasure(text, field, quotas);
        return Description(text, measure.Entry, measure.Cost, measure.Describe());
    }

    private static V1.MeasureDescription OfFamily(string text, CatalogueEntry entry) =>
        Description(text, entry, entry.Cost, entry.Properties);

    private static V1.MeasureDescription Description(
        string text, CatalogueEntry entry, Cost? cost, MeasureProperties properties) => new()
        {
            Measure = text,
            Name = entry.Name,
            Aliases = { entry.Aliases },
            Signature = entry.Usage,
            Summary = entry.Summary,
            Parameters = { entry.Parameters.Select(Translate) },
            Example = entry.Example,
            Group = entry.Family,
            Source = entry.Source,
            Cost = cost switch
            {
                null => V1.Cost.Unspecified,
                Cost.Logarithmic => V1.Cost.Logarithmic,
                _ => V1.Cost.Pass,
            },
            Monotone = Translate(properties.Monotone),
            Coherent = Translate(properties.Coherent),
            Convex = Translate(properties.Convex),
            StarShaped = Translate(properties.StarShaped),
            ComonotoneAdditive = Translate(properties.ComonotoneAdditive),
            TailFreeOnTwoPoints = Translate(properties.TailFreeOnTwoPoints),
            Respects = { properties.Orders.Select(respected => Translate(respected.Order, respected.Claim)) },
        };

    private static V1.Parameter Translate(Parameter parameter) => new()
    {
        Name = parameter.Name,
        Description = parameter.Description,
        Range = parameter.Range,
        DefaultValue = parameter.Default,
    };

    private static V1.Property Translate(Claim claim) =>
        new() { Answer = Translate(claim.Answer), Reason = claim.Reason };

    private static V1.OrderProperty Translate(string order, Claim claim) =>
        new() { Order = order, Answer = Translate(claim.Answer), Reason = claim.Reason };

    private static V1.Answer Translate(Answer answer) => answer switch
    {
        Answer.Yes => V1.Answer.Yes,
        Answer.No => V1.Answer.No,
        _ => V1.Answer.Unknown,
    };
}
