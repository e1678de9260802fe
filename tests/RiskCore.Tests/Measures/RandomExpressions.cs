namespace RiskGrpc.Core.Tests.Measures;

/// <summary>Endless valid expressions, nested at random from the catalogue, so that a new measure joins in.</summary>
internal sealed class RandomExpressions(int seed, string[] numbers)
{
    private static readonly string[] Models =
    [
        "self", "last(self, 3)", "horizon(self, 2)", "worst_window(self, 2, mean)", "vol_scaled(self, 0.9)",
        "normal_fit(self)", "layer(self, 1, 2)", "net(self, 0, 1)", "portfolio(self: 1, self: -0.5)",
    ];

    private readonly Random _random = new(seed);

    /// <summary>With parameters at which small random samples can show a counterexample.</summary>
    public static IEnumerable<string> Ordinary(int seed) =>
        new RandomExpressions(seed, ["0", "0.25", "0.5", "0.75", "1", "2", "3"]).All();

    /// <summary>With parameters at the edges of their ranges too.</summary>
    public static IEnumerable<string> Extreme(int seed) => new RandomExpressions(
        seed,
        [
            "-1e60", "-20", "-0.999999", "0", "1e-300", "1e-9", "0.25", "0.5", "0.5000001", "0.9", "0.999999999999",
            "1", "1.0000001", "2", "3", "20", "100", "1e9", "1e60",
        ]).All();

    private static bool IsValid(string text)
    {
        try
        {
            return Measure.Parse(text) is not null;
        }
        catch (NotationException)
        {
            return false;
        }
    }

    private static double Parsed(string number) => ((NumberSyntax)Notation.Parse(number)).Value;

    private IEnumerable<string> All()
    {
        while (true)
        {
            yield return Expression(depth: 3, composite: _random.Next(4) > 0);
        }
    }

    private string Expression(int depth, bool composite)
    {
        CatalogueEntry entry = Pick([.. Catalogue.Entries.Where(e => e.Parameters.Any(p => p.IsMeasure) == composite)]);
        return Enumerable.Range(0, 12).Select(_ => Call(entry, depth)).FirstOrDefault(IsValid) ?? entry.Example;
    }

    private string Call(Signature entry, int depth)
    {
        IEnumerable<Parameter> given = entry.Parameters.TakeWhile(p => !p.IsOptional || _random.Next(2) == 0);
        return $"{entry.Name}({string.Join(", ", given.Select(p => Argument(p, depth)))})";
    }

    private string Argument(Parameter parameter, int depth) => parameter switch
    {
        { Numbers: { } range } => Pick([.. numbers.Where(number => range.Contains(Parsed(number)))]),
        { IsMeasure: true } => Inner(depth),
        { Name: "state: inner" } => $"s0: {Inner(depth)}",
        { Name: "p: w" } => $"{Pick(numbers)}: 0.25, {Pick(numbers)}: 0.75",
        { Repeats: true } => $"{Pick(numbers)}: {Pick(numbers)}, {Pick(numbers)}: {Pick(numbers)}",
        { Name: "g" } => Call(Pick([.. Catalogue.Weightings]), depth),
        { Range: "compounded" } => "compounded",
        { Name: "method" } => Pick(["upper", "linear", "hf2", "hf3", "strict_tail", "gaussian"]),
        { Name: "law" } => Pick(Models),
        { Name: "n" } => $"{_random.Next(4)}",
        _ => "'other'",
    };

    private string Inner(int depth) => Expression(depth - 1, composite: depth > 1 && _random.Next(4) == 0);

    private T Pick<T>(T[] choices) => choices[_random.Next(choices.Length)];
}
