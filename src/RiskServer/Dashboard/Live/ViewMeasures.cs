using System.Globalization;
using RiskGrpc.Core;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Queries;

namespace RiskGrpc.Server.Dashboard.Live;

/// <summary>The measures of a view. One that is refused is left out, and hides none of the others.</summary>
internal sealed class ViewMeasures
{
    private readonly ILookup<string, string> _byMeaning;

    public ViewMeasures(Viewer viewer, string[] measures, double confidence)
    {
        ServerLimits quotas = viewer.Engine.Quotas;
        if (measures.Length > quotas.MaxMeasures)
        {
            throw RejectedException.TooLarge("the view has", measures.Length, "measures", quotas.MaxMeasures);
        }

        foreach (string measure in measures)
        {
            if (ObjectionTo(measure, viewer.Caller, quotas) is { } objection)
            {
                Objections[measure] = objection;
            }
        }

        string[] valid = [.. measures.Except(Objections.Keys)];
        Query =
            viewer.Caller.PrepareWithNodes(new V1.Query { Measures = { valid }, Confidence = confidence }, quotas);
        _byMeaning = valid.ToLookup(Canonical);
    }

    /// <summary>The valid measures. It lists no feeds.</summary>
    public PreparedQuery Query { get; }

    public Dictionary<string, string> Objections { get; } = [];

    public static string? ObjectionTo(string measure, Caller caller, ServerLimits quotas)
    {
        try
        {
            foreach (string feed in Expressions.ParseMeasure(measure, "", quotas).References)
            {
                caller.RequireNode(feed);
            }

            return null;
        }
        catch (RejectedException refusal)
        {
            return refusal.Message;
        }
    }

    /// <summary>Those that mean the same as a valid measure, as <c>es(0.975)</c> and <c>CVaR(97.5%)</c> do.</summary>
    public string[] SameAs(string measure) => measure.Length == 0 ? [] : [.. _byMeaning[Canonical(measure)]];

    private static string Canonical(string text) => Canonical(Notation.Parse(text, new(int.MaxValue, 256)));

    private static string Canonical(Syntax syntax) => syntax switch
    {
        NumberSyntax number => number.Value.ToString("R", CultureInfo.InvariantCulture),
        QuotedSyntax quoted => $"{quoted.Value.Length}'{quoted.Value}",
        PairSyntax pair => $"{Canonical(pair.Key)}:{Canonical(pair.Value)}",
        _ => Canonical((CallSyntax)syntax),
    };

    private static string Canonical(CallSyntax call)
    {
        CatalogueEntry? entry = Catalogue.Find(call.Name);
        IEnumerable<string> defaults = (entry?.Parameters ?? [])
            .Skip(call.Arguments.Count)
            .TakeWhile(parameter => parameter.Default.Length > 0)
            .Select(parameter => Canonical(parameter.Default));
        string arguments = string.Join(',', call.Arguments.Select(Canonical).Concat(defaults));
        return $"{Spelling.Fold(entry?.Name ?? call.Name)}({arguments})";
    }
}
