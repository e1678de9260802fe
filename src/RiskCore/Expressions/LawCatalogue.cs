namespace RiskGrpc.Core;

/// <summary>Gives the law that a quoted name stands for.</summary>
/// <param name="name">The name of a feed or of a definition.</param>
/// <param name="syntax">Where it was written, for an error.</param>
internal delegate LawRecipe NamedLaw(string name, Syntax syntax);

/// <summary>One law of the notation.</summary>
/// <param name="Name">What it is called.</param>
/// <param name="Parameters">Its parameters, in order.</param>
/// <param name="Summary">What it is, in a line.</param>
/// <param name="Example">A complete use of it.</param>
/// <param name="Read">Checks the arguments of a call that has the right number of them.</param>
internal sealed record LawEntry(
    string Name, string[] Parameters, string Summary, string Example, Func<CallSyntax, NamedLaw, LawRecipe> Read)
{
    public string Usage => $"{Name}({string.Join(", ", Parameters)})";
}

/// <summary>Every law of the notation. The parser and the help both come from this list.</summary>
internal static class LawCatalogue
{
    /// <summary>How often a law may apply <c>hardy_littlewood</c>. Each use nests one more integral.</summary>
    public const int MaxShortfalls = 2;

    // A scale stays where neither it nor its square leaves the range of a double.
    private const double LeastScale = 1e-150, GreatestScale = 1e150;

    // The ranges in which the tests hold the quadrature to its stated accuracy.
    private static readonly ParameterRange Shape = ParameterRange.Closed(0.01, 1e6);
    private static readonly ParameterRange LogLocation = ParameterRange.Closed(-138, 138);
    private static readonly ParameterRange LogScale = ParameterRange.Closed(1e-6, 20);

    public static IReadOnlyList<LawEntry> Entries { get; } =
    [
        new("normal", ["μ", "σ"], "the normal law with mean μ and standard deviation σ", "normal(0, 1)",
            (call, _) =>
                Scaled(call, NormalLaw.Standard, Positive(call, 1, "σ"), call.Number(0, "μ", ParameterRange.Any))),
        new("lognormal", ["μ", "σ"], "the law whose logarithm is normal(μ, σ)", "lognormal(0, 0.2)",
            (call, _) => Scaled(
                call, new LogNormalLaw(call.Number(1, "σ", LogScale)), Math.Exp(call.Number(0, "μ", LogLocation)))),
        new("exponential", ["rate"], "P(X > x) = exp(−rate · x)", "exponential(2)",
            (call, _) => Scaled(call, WeibullLaw.Exponential, 1 / Positive(call, 0, "rate"))),
        new("student_t", ["ν"], "Student's t with ν degrees of freedom", "student_t(4)",
            (call, _) => new FamilyRecipe(new StudentLaw(call.Number(0, "ν", Shape)))),
        new("weibull", ["shape", "scale"], "P(X > x) = exp(−(x/scale)^shape)", "weibull(0.5, 0.5)",
            (call, _) => Scaled(call, new WeibullLaw(call.Number(0, "shape", Shape)), Positive(call, 1, "scale"))),
        new("pareto", ["shape", "scale"], "P(X > x) = (1 + x/scale)^−shape", "pareto(2.5, 1.5)",
            (call, _) => Scaled(call, new ParetoLaw(call.Number(0, "shape", Shape)), Positive(call, 1, "scale"))),
        new("affine", ["law", "a", "b"], "a X + b, for a ≠ 0", "affine(student_t(4), 1000, 50)", Affine),
        new("hardy_littlewood", ["law"], "the law whose var(p) is X's es(p)",
            "hardy_littlewood(normal(0, 1))", Shortfall),
        new("given_state", ["\"feed\"", "\"state\""], "a feed's samples in one state",
            "given_state(\"desk\", \"calm\")", GivenState),
    ];

    /// <summary>Checks a law's syntax.</summary>
    /// <exception cref="NotationException">It is not a law.</exception>
    public static LawRecipe Read(Syntax syntax, NamedLaw named)
    {
        if (syntax is QuotedSyntax quoted)
        {
            return named(quoted.Value, syntax);
        }

        if (syntax is not CallSyntax call)
        {
            throw syntax.Error("expected a law, such as normal(0, 1), or a name in quotes");
        }

        LawEntry entry = Entries.FirstOrDefault(entry => call.Is(entry.Name)) ?? throw (call.Text == call.Name
            ? call.Error("a law has arguments, and the name of a feed or a definition stands in quotes",
                Notation.Quote(call.Name))
            : call.Unknown("law", Entries.Select(entry => entry.Name)));
        return entry.Read(call.Expect(entry.Parameters.Length, entry.Parameters.Length, entry.Usage), named);
    }

    private static double Positive(CallSyntax call, int index, string parameter) =>
        call.Number(index, parameter, ParameterRange.Positive);

    private static AffineRecipe Scaled(CallSyntax call, ContinuousLaw standard, double scale, double shift = 0) =>
        Checked(call, new AffineRecipe(new FamilyRecipe(standard), scale, shift));

    private static AffineRecipe Affine(CallSyntax call, NamedLaw named)
    {
        LawRecipe source = Read(call.Arguments[0], named);
        double factor = call.Number(1, "a", ParameterRange.Any), shift = call.Number(2, "b", ParameterRange.Any);
        return factor != 0
            ? Checked(call, AffineRecipe.Of(source, factor, shift))
            : throw call.Arguments[1].Error("a must not be 0");
    }

    private static AffineRecipe Checked(CallSyntax call, AffineRecipe recipe) =>
        recipe.Scale is >= LeastScale and <= GreatestScale && Math.Abs(recipe.Shift) <= GreatestScale
            ? recipe
            : throw call.Error("a law's overall scale lies between 1e-150 and 1e150, and its shift within ±1e150");

    private static ShortfallRecipe Shortfall(CallSyntax call, NamedLaw named)
    {
        LawRecipe source = Read(call.Arguments[0], named);
        if (source.Shortfalls == MaxShortfalls)
        {
            throw call.Error($"hardy_littlewood is applied {MaxShortfalls + 1} times; the limit is {MaxShortfalls}");
        }

        return source.Build(_ => null, CancellationToken.None).Law is ContinuousLaw law && !law.UpperDecay.HasMoment(1)
            ? throw call.Arguments[0].Error(
                "hardy_littlewood needs a finite expected shortfall, and this law's is infinite")
            : new ShortfallRecipe(source);
    }

    private static StateRecipe GivenState(CallSyntax call, NamedLaw named)
    {
        LawRecipe source = named(call.Quoted(0, "the feed"), call.Arguments[0]);
        return source.HasSamples
            ? new StateRecipe(source, call.Quoted(1, "the state"))
            : throw call.Arguments[0].Error("given_state needs samples, and this is a continuous law");
    }
}
