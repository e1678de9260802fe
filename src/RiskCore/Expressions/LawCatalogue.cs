using static RiskGrpc.Core.ParameterRange;

namespace RiskGrpc.Core;

/// <summary>One law of the notation.</summary>
/// <param name="Name">What it is called.</param>
/// <param name="Parameters">Its parameters, in order. A last one of "…" repeats the one before.</param>
/// <param name="Summary">What it is, in a sentence.</param>
/// <param name="Example">A complete use of it.</param>
/// <param name="Read">Checks the arguments of a call that has the right number of them.</param>
internal sealed record LawEntry(
    string Name, string[] Parameters, string Summary, string Example, Func<LawArguments, LawExpression> Read)
{
    /// <summary>The heading that it stands under.</summary>
    public string Family { get; init; } = "";

    public string Usage => $"{Name}({string.Join(", ", Parameters)})";
}

/// <summary>Every law of the notation. The parser and the help both come from this list.</summary>
internal static class LawCatalogue
{
    /// <summary>How often a law may apply <c>hardy_littlewood</c>. Each use nests one more integral.</summary>
    public const int MaxShortfalls = 2;

    // Portfolios of definitions could otherwise double the work at each link of a chain.
    private const int MaxSteps = 4096;

    // A scale stays where neither it nor its square leaves the range of a double.
    private const double LeastScale = 1e-150, GreatestScale = 1e150;

    // The ranges in which the tests hold the quadrature to its stated accuracy.
    private static readonly ParameterRange Shape = Closed(0.01, 1e6);
    private static readonly ParameterRange LogLocation = Closed(-138, 138);
    private static readonly ParameterRange LogScale = Closed(1e-6, 20);

    public static IReadOnlyList<LawEntry> Entries { get; } =
    [
        .. Families().Select(entry => entry with { Family = "Parametric distributions" }),
        .. Models().Select(entry => entry with { Family = "Models" }),
    ];

    public static LawEntry? Find(string name) =>
        Entries.FirstOrDefault(entry => Spelling.Fold(entry.Name) == Spelling.Fold(name));

    /// <summary>Checks a law's syntax.</summary>
    /// <exception cref="NotationException">It is not a law.</exception>
    public static LawExpression Read(Syntax syntax, LawScope scope)
    {
        if (syntax is QuotedSyntax quoted)
        {
            return scope.Named(quoted.Value, syntax);
        }

        if (syntax is not CallSyntax call)
        {
            throw syntax.Error("expected a law, such as normal(0, 1), or a name in quotes");
        }

        if (call is { Arguments: [] } && call.Is("self"))
        {
            return scope.HasSelf
                ? SelfLaw.Instance
                : throw call.Error("self belongs in under(law, m); here, write the name of a feed in quotes");
        }

        LawEntry entry = Find(call.Name) ?? throw (call.Text == call.Name
            ? call.Error("a law has arguments, and the name of a feed or a definition stands in quotes",
                Notation.Quote(call.Name))
            : call.Unknown("law", Entries.Select(entry => entry.Name)));
        int count = entry.Parameters.Length;
        (int least, int most) = entry.Parameters is [.., "…"] ? (count - 1, int.MaxValue) : (count, count);
        LawExpression law = entry.Read(new LawArguments(call.Expect(least, most, entry.Usage), entry, scope));
        return law.Steps <= MaxSteps ? law : throw NotationException.OverLimit(
            call.Span.Source, call.Span.Start, $"the law is made of {law.Steps} others; the limit is {MaxSteps}");
    }

    /// <summary>Checks a law that is made from <c>self</c>, and adds the names that it quotes to a list.</summary>
    public static LawExpression ReadModel(Syntax syntax, List<string> references)
    {
        LawExpression model = Read(syntax, new LawScope((name, _) => new FeedLaw(name), HasSelf: true));
        references.AddRange([.. model.Feeds.Except(references)]);
        return model.UsesSelf
            ? model
            : throw syntax.Error("a model is made from self, as in vol_scaled(self, 0.94)");
    }

    private static LawEntry[] Families() =>
    [
        new("normal", ["μ", "σ"], "The normal distribution with mean μ and standard deviation σ.", "normal(0, 1)",
            a => Scaled(a, new($"normal", NormalLaw.Standard), a.Number(1, Positive), a.Number(0, Any))),
        new("lognormal", ["μ", "σ"], "The distribution whose logarithm is normal(μ, σ).", "lognormal(0, 0.2)",
            a => Scaled(a, Family(a, 1, LogScale, sd => new LogNormalLaw(sd)), Math.Exp(a.Number(0, LogLocation)))),
        new("exponential", ["rate"], "P(X > x) = exp(−rate · x).", "exponential(2)",
            a => Scaled(a, new($"exponential", WeibullLaw.Exponential), 1 / a.Number(0, Positive))),
        new("student_t", ["ν"], "Student's t with ν degrees of freedom.", "student_t(4)",
            a => Family(a, 0, Shape, nu => new StudentLaw(nu))),
        new("weibull", ["shape", "scale"], "P(X > x) = exp(−(x/scale)^shape).", "weibull(0.5, 0.5)",
            a => Scaled(a, Family(a, 0, Shape, shape => new WeibullLaw(shape)), a.Number(1, Positive))),
        new("pareto", ["shape", "scale"], "P(X > x) = (1 + x/scale)^−shape.", "pareto(2.5, 1.5)",
            a => Scaled(a, Family(a, 0, Shape, shape => new ParetoLaw(shape)), a.Number(1, Positive))),
    ];

    // A new model is its class and one entry here.
    private static LawEntry[] Models() =>
    [
        new("last", ["law", "n"], "The latest n samples.", "last(\"desk\", 250)",
            a => new LatestSamples(a.Samples(0), a.Count(1))),
        new("between", ["law", "\"from\"", "\"to\""], "The samples in a range of dates or times, both ends included.",
            "between(\"desk\", \"2008-01-01\", \"2008-12-31\")", Between),
        new("worst_window", ["law", "n", "m"], "The n consecutive samples with the greatest m: a stress period.",
            "worst_window(\"desk\", 250, es(0.975))", a => new WorstWindow(a.Samples(0), a.Count(1), a.Measure(2))),
        new("given_state", ["law", "\"state\""], "The samples in one state.", "given_state(\"desk\", \"calm\")",
            a => new GivenState(a.Samples(0), a.Call.Quoted(1, "the state"))),
        new("horizon", ["law", "h"], "The overlapping sums of h consecutive samples.", "horizon(\"desk\", 10)",
            a => new Horizon(a.Samples(0), a.Count(1))),
        new("portfolio", ["law: amount", "…"], "A weighted sum, sample by sample, of the times that all share.",
            "portfolio(\"desk\": 1, \"hedge\": -0.6)", Holdings),
        new("vol_scaled", ["law", "λ"], "The samples at today's volatility, an average that decays by λ a sample.",
            "vol_scaled(\"desk\", 0.94)",
            a => new ExponentialScaling(a.Samples(0), a.Level(1, new(0, 1, false, true)))),
        new("garch_scaled", ["law"], "The samples at today's volatility, by a fitted GARCH(1,1).",
            "garch_scaled(\"desk\")", a => new GarchScaling(a.Samples(0))),
        new("normal_fit", ["law"], "The normal distribution with the same mean and stdev.", "normal_fit(\"desk\")",
            a => new NormalFit(a.Law(0))),
        new("gpd_tail", ["law", "u"], "The samples up to u, a number or a measure, and a fitted Pareto tail above.",
            "gpd_tail(\"desk\", var(0.9))", a => a[1] is NumberSyntax
                ? new ParetoTail(a.Samples(0), a.Number(1, Any), null)
                : new ParetoTail(a.Samples(0), 0, a.Measure(1))),
        new("layer", ["law", "a", "l"], "What reinsurance of l in excess of a pays: min((X − a)₊, l).",
            "layer(\"desk\", 20, 30)", a => Reinsured(a, isCeded: true)),
        new("net", ["law", "a", "l"], "What is left after that reinsurance.", "net(\"desk\", 20, 30)",
            a => Reinsured(a, isCeded: false)),
        new("affine", ["law", "a", "b"], "a X + b, for a ≠ 0.", "affine(student_t(4), 1000, 50)", Affine),
        new("hardy_littlewood", ["law"], "The distribution whose var(p) is X's es(p).",
            "hardy_littlewood(normal(0, 1))", Shortfall),
    ];

    private static FamilyLaw Family(LawArguments a, int index, ParameterRange range, Func<double, QuantileLaw> make)
    {
        double parameter = a.Number(index, range);
        return new($"{Spelling.Fold(a.Call.Name)} {parameter}", make(parameter));
    }

    private static AffineMap Scaled(LawArguments a, FamilyLaw standard, double scale, double shift = 0) =>
        Checked(a, new AffineMap(standard, scale, shift));

    private static AffineMap Affine(LawArguments a)
    {
        (LawExpression source, double factor, double shift) = (a.Law(0), a.Number(1, Any), a.Number(2, Any));
        return factor != 0 ? Checked(a, AffineMap.Of(source, factor, shift)) : throw a[1].Error("a must not be 0");
    }

    private static AffineMap Checked(LawArguments a, AffineMap map) =>
        map.Scale is >= LeastScale and <= GreatestScale && Math.Abs(map.Shift) <= GreatestScale
            ? map
            : throw a.Call.Error("a law's overall scale lies between 1e-150 and 1e150, and its shift within ±1e150");

    private static ReinsuranceMap Reinsured(LawArguments a, bool isCeded) =>
        new(a.Law(0), new Reinsurance(a.Number(1, Any), a.Number(2, Positive), isCeded));

    private static TimeRange Between(LawArguments a)
    {
        (LawExpression source, long from, long to) = (a.Samples(0), a.Time(1).First, a.Time(2).Last);
        return from <= to ? new TimeRange(source, from, to) : throw a[2].Error("the range ends before it starts");
    }

    private static Portfolio Holdings(LawArguments a) => new([.. a.Call.Arguments.Select(argument =>
        argument is PairSyntax pair
            ? new Portfolio.Holding(
                a.Samples(pair.Key), Any.Read(pair.Value, "the amount").Value, NotationException.Excerpt(pair.Key.Text))
            : throw argument.Error("expected a pair, law: amount", $"{argument.Text}: 1"))]);

    private static ShortfallTransform Shortfall(LawArguments a)
    {
        LawExpression source = a.Law(0);
        if (source.Shortfalls == MaxShortfalls)
        {
            throw a.Call.Error($"hardy_littlewood is applied {MaxShortfalls + 1} times; the limit is {MaxShortfalls}");
        }

        return source.IsParametric && source.Build(default).Law is { } law && !law.UpperDecay.HasMoment(1)
            ? throw a[0].Error(ShortfallTransform.NeedsMean)
            : new ShortfallTransform(source);
    }
}
