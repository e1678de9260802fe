using System.Globalization;

namespace RiskGrpc.Core;

/// <summary>
/// One text for all the spellings of a measure, whatever their letter case, spaces, aliases, forms of a number and
/// omitted defaults. It is for comparing, and not for showing.
/// </summary>
internal static class CanonicalText
{
    /// <summary>A text that cannot be parsed is its own canonical form.</summary>
    public static string Of(string measure) =>
        NotationException.Try(measure, Notation.Parse, out Syntax? syntax) ? Of(syntax) : measure;

    private static string Of(Syntax syntax) => syntax switch
    {
        NumberSyntax number => number.Value.ToString(CultureInfo.InvariantCulture),
        QuotedSyntax quoted => Notation.Quote(quoted.Value),
        PairSyntax pair => $"{Of(pair.Key)}:{Of(pair.Value)}",
        _ => OfCall((CallSyntax)syntax),
    };

    private static string OfCall(CallSyntax call)
    {
        CatalogueEntry? entry = Catalogue.Find(call.Name);
        IEnumerable<string> given = call.Arguments.Select(one => call.Is("environment") ? OfState(one) : Of(one));
        IEnumerable<string> defaults = (entry?.Parameters ?? []).Skip(call.Arguments.Count)
            .TakeWhile(parameter => parameter.Default != "").Select(parameter => Of(parameter.Default));
        return $"{Spelling.Fold(entry?.Name ?? call.Name)}({string.Join(',', given.Concat(defaults))})";
    }

    // A state's label is data, so its letter case counts, with or without quotes.
    private static string OfState(Syntax argument) => argument is PairSyntax { Key: not QuotedSyntax } pair
        ? $"{Notation.Quote(pair.Key.Text)}:{Of(pair.Value)}"
        : Of(argument);
}
