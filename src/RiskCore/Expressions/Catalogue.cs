namespace RiskGrpc.Core;

/// <summary>
/// Every name of the measure notation. The parser, the help and the reference page all come from here.
/// </summary>
internal static partial class Catalogue
{
    // What other libraries and textbooks call a measure, so that an error can point to our name for it.
    private static readonly Dictionary<string, string> Synonyms = new()
    {
        ["expected_shortfall"] = "es",
        ["value_at_risk"] = "var",
        ["quantile"] = "var",
        ["percentile"] = "var",
        ["cte"] = "es",
        ["etl"] = "es",
        ["average"] = "mean",
        ["avg"] = "mean",
        ["maximum"] = "max",
        ["std"] = "stdev",
        ["sd"] = "stdev",
        ["volatility"] = "stdev",
        ["standard_deviation"] = "stdev",
        ["mdd"] = "max_drawdown",
    };

    /// <summary>The measures, in the order of the reference page.</summary>
    public static IReadOnlyList<CatalogueEntry> Entries { get; } = ListMeasures();

    /// <summary>The weightings g of <c>mean_deviation</c>.</summary>
    public static IReadOnlyList<WeightingEntry> Weightings { get; } = ListWeightings();

    private static Dictionary<string, CatalogueEntry> ByName { get; } = Entries
        .SelectMany(
            entry => entry.Aliases.Prepend(entry.Name), (entry, name) => (Name: Spelling.Fold(name), Entry: entry))
        .ToDictionary(named => named.Name, named => named.Entry);

    /// <summary>The entry with this name or alias, ignoring letter case and spaces; null when there is none.</summary>
    public static CatalogueEntry? Find(string name) => ByName.GetValueOrDefault(Spelling.Fold(name));

    /// <summary>The entry that <paramref name="syntax"/> calls, or an error with a suggestion.</summary>
    public static CatalogueEntry EntryFor(Syntax syntax)
    {
        if (syntax is not CallSyntax call)
        {
            throw syntax.Error("expected a measure, such as es(0.975)", (syntax as QuotedSyntax)?.Value);
        }

        if (Find(call.Name) is { } entry)
        {
            return entry;
        }

        throw Weightings.Any(weighting => call.Is(weighting.Name))
            ? call.Error($"{call.Name} is a weighting, which belongs in mean_deviation(D, g)")
            : LawCatalogue.Find(call.Name) is not null
                ? call.Error($"{call.Name} is a distribution; to measure a model, write under(law, m)")
            : Synonyms.Keys.FirstOrDefault(call.Is) is { } synonym
            ? call.Error($"there is no measure \"{call.Name}\"", Synonyms[synonym] + call.Text[call.Name.Length..])
            : call.Unknown("measure", Entries.SelectMany(known => known.Aliases.Prepend(known.Name)));
    }

    public static WeightingEntry WeightingFor(Syntax syntax)
    {
        string name = syntax is CallSyntax call
            ? call.Choose("weighting", Weightings.Select(weighting => weighting.Name))
            : throw syntax.Error(
                "g must be a weighting, such as linear(0.5)", syntax is NumberSyntax ? $"linear({syntax.Text})" : null);
        return Weightings.First(weighting => weighting.Name == name);
    }
}
