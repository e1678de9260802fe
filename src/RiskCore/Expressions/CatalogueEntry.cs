namespace RiskGrpc.Core;

/// <summary>
/// A name of the notation with its parameters, as the parser, the help and the reference page all show it.
/// </summary>
internal abstract class Signature(string name, Parameter[] parameters, string summary, string example)
{
    public string Name => name;

    public IReadOnlyList<Parameter> Parameters => parameters;

    public string Summary => summary;

    public string Example => example;

    public string[] Aliases { get; init; } = [];

    /// <summary>The paper that it comes from; "" for a textbook measure.</summary>
    public string Source { get; init; } = "";

    /// <summary>How it is written, such as <c>var(p[, method])</c>.</summary>
    public string Usage =>
        field ??= parameters.Length == 0 ? name : $"{name}({string.Concat(parameters.Select(Shown))})";

    public string Ranges => string.Join("; ", parameters.Select(parameter => parameter.NamedRange));

    protected Arguments Check(CallSyntax call, List<string> references)
    {
        if (call.Arguments is [NumberSyntax { Text: "0" } whole, NumberSyntax digits]
            && digits.Span.Start == whole.Span.End + 1
            && parameters is [{ Numbers: not null }] or [{ Numbers: not null }, { Numbers: null, IsOptional: true }])
        {
            var both = new NumberSyntax(whole.Span with { End = digits.Span.End }, 0, 1);
            throw both.Error("a comma separates arguments; decimals take a point", $"0.{digits.Text}");
        }

        int least = parameters.Count(parameter => !parameter.IsOptional);
        int most = parameters.Any(parameter => parameter.Repeats) ? int.MaxValue : parameters.Length;
        return new Arguments(call.Expect(least, most, Usage), parameters, references);
    }

    private static string Shown(Parameter parameter, int index)
    {
        string text = $"{(index > 0 ? ", " : "")}{parameter.Name}{(parameter.Repeats ? ", …" : "")}";
        return parameter.IsOptional ? $"[{text}]" : text;
    }
}

/// <summary>A weighting g of <c>mean_deviation</c>.</summary>
internal sealed class WeightingEntry(
    string name, Parameter[] parameters, Func<Arguments, Weighting> build, string summary, string example)
    : Signature(name, parameters, summary, example)
{
    public Weighting Read(CallSyntax call) => build(Check(call, []));
}

/// <summary>A family of measures.</summary>
/// <param name="name">Its name in the notation.</param>
/// <param name="parameters">Its parameters.</param>
/// <param name="build">Makes the measure from arguments whose number has been checked.</param>
/// <param name="summary">What it is, in a sentence.</param>
/// <param name="examples">
/// An example, then one for each other cost or set of properties that the parameters allow, apart from those that
/// reduce it to the mean.
/// </param>
internal sealed class CatalogueEntry(
    string name, Parameter[] parameters, Func<Arguments, Functional> build, string summary, params string[] examples)
    : Signature(name, parameters, summary, examples is [var first, ..] ? first : name)
{
    public IReadOnlyList<string> Examples => examples is [] ? [Example] : examples;

    /// <summary>The heading that it stands under.</summary>
    public string Family { get; set; } = "";

    /// <summary>The cost of any measure of the family; null when it depends on the arguments.</summary>
    public Cost? Cost =>
        Examples.Select(example => Measure.Parse(example).Cost).Distinct().ToList() is [var shared] ? shared : null;

    public string CostText => Cost?.Describe() ?? "depends on the arguments";

    /// <summary>The properties that the whole family shares; the others are unknown.</summary>
    public MeasureProperties Properties => field ??= TakesMeasure
        ? MeasureProperties.Common([])
        : MeasureProperties.Common([.. Examples.Select(example => Measure.Parse(example).Describe())]);

    private bool TakesMeasure => Parameters.Any(parameter => parameter.IsMeasure);

    public Functional Read(CallSyntax call, List<string> references) => build(Check(call, references));
}
