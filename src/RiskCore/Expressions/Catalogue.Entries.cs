using static RiskGrpc.Core.ParameterRange;

namespace RiskGrpc.Core;

// The list itself. A new measure is its class and one entry here.
internal static partial class Catalogue
{
    private const string Hurlimann = "Hürlimann, on the tail-free lookback distortion measure and economic capital";
    private const string GongHuWei = "Gong, Hu and Wei, Distortion risk measures in random environments";
    private const string HanWangWu = "Han, Wang and Wu, Monotonic mean-deviation risk measures";
    private const string QianYang = "Qian and Yang, Extropy Risk Measure and Its Applications";

    private static Parameter P => Parameter.Number("p", "The level", ParameterRange.Level);

    private static Parameter POrZero => Parameter.Number("p", "The level", LevelOrZero);

    private static Parameter Rho =>
        Parameter.Number("ρ", "The power; smaller is more cautious", new(0, 1, false, true));

    private static Parameter C => Parameter.Number("c", "The budget of relative extropy", NonNegative);

    private static Parameter M => Parameter.Measure("m", "The measure", "any measure");

    private static Parameter G => Parameter.Measure("g", "The distortion", "a distortion measure");

    private static Parameter Robust => Parameter.Measure("m", "The measure", "a mean-deviation or coherent measure");

    private static Parameter Bounded => Parameter.Measure("m", "The measure", "one whose worst case is known");

    private static Parameter Compounding =>
        new("method", "Compound the losses, as fractions of the value", "compounded") { IsOptional = true };

    private static Parameter[] Rates =>
    [
        G,
        Parameter.Number("r", "The rate earned on capital", Above(-1)),
        Parameter.Number("i", "The rate paid for capital", Any) with { Range = "0 < (i−r)/(1+r) < 1" },
    ];

    private static CatalogueEntry[] ListMeasures() =>
    [
        .. Family("Distortion measures", Distortions()),
        .. Family("Deviations", Deviations()),
        .. Family("Other measures", Others()),
        .. Family("Economic capital", Capital()),
        .. Family("Random environments", Environments()),
        .. Family("Mean-deviation measures", MeanDeviations()),
        .. Family("Extropy", Extropies()),
        .. Family("Under a model", Models()),
    ];

    private static CatalogueEntry[] Family(string heading, CatalogueEntry[] entries)
    {
        Array.ForEach(entries, entry => entry.Family = heading);
        return entries;
    }

    private static CatalogueEntry[] Distortions() =>
    [
        new("mean", [], _ => PiecewiseDistortion.Mean, "The mean loss."),
        new("max", [], _ => Maximum.Instance, "The greatest loss."),
        new("var",
            [
                P,
                new("method", "The convention", "lower, upper, linear, hf1…hf9, gaussian or modified")
                    { Default = "lower" },
            ],
            ReadValueAtRisk, "Value at risk: the least loss x with P(X ≤ x) ≥ p.", "var(0.99)"),
        new("es",
            [POrZero, new("method", "Another convention", "strict_tail, gaussian or modified") { IsOptional = true }],
            ReadShortfall, "Expected shortfall: the mean of the worst 1 − p of the losses.", "es(0.975)")
            { Aliases = ["cvar", "avar", "tvar"] },
        new("rvar",
            [POrZero, Parameter.Number("q", "The upper level", new(0, 1, false, true)) with { Range = "p < q ≤ 1" }],
            ReadRange,
            "Range value at risk: the mean of var over the levels from p to q.", "rvar(0.9, 0.99)", "rvar(0.5, 1)")
            { Source = GongHuWei },
        new("wvar", [Parameter.Pairs("p: w", "A level and its weight", "0 ≤ p < 1; weights w ≥ 0 that sum to 1")],
            ReadMixture,
            "Weighted value at risk: the sum of w · es(p).", "wvar(0.9: 0.25, 0.99: 0.75)") { Source = GongHuWei },
        new("ph", [Rho], a => ProportionalHazard.Of(a.Number(0)),
            "The proportional hazard transform, g(t) = t^ρ.", "ph(0.7)", "ph(0.4)") { Source = Hurlimann },
        new("wrt", [], _ => ProportionalHazard.Of(0.5), "Wang's right-tail measure, ph(0.5).") { Source = Hurlimann },
        new("lookback", [Rho with { Default = "0.5" }], a => Lookback.Of(a.Number(0)),
            "The lookback distortion, g(t) = t^ρ (1 − ρ ln t).", "lookback", "lookback(0.8)") { Source = Hurlimann },
        new("wang", [Parameter.Number("λ", "The shift, in standard deviations", Closed(-20, 20))],
            a => WangTransform.Of(a.Number(0)),
            "The Wang transform, g(t) = Φ(Φ⁻¹(t) + λ).", "wang(0.5)", "wang(-0.5)"),
        new("dual_power", [Parameter.Number("k", "The number of draws", AtLeast(1))], a => DualPower.Of(a.Number(0)),
            "The expected worst of k draws, g(t) = 1 − (1−t)^k.", "dual_power(5)"),
        new("exp_spectral", [Parameter.Number("k", "The risk aversion", Positive)],
            a => ExponentialSpectrum.Of(a.Number(0)),
            "The exponential spectral measure, g(t) = (1 − e^(−kt))/(1 − e^(−k)).", "exp_spectral(10)"),
        new("tail_gini", [POrZero], a => TailGini.Of(a.Level(0)),
            "The expected worse of two draws from the worst 1 − p of the losses.", "tail_gini(0.95)"),
        new("piecewise",
            [Parameter.Pairs("t: g", "A point of the distortion", "t and g in [0, 1]; t rises, g never falls")],
            ReadPoints,
            "Your own distortion, linear through (0, 0), these points and (1, 1).",
            "piecewise(0.01: 0.2, 0.1: 0.6)", "piecewise(0.3: 0.1, 0.6: 0.9)"),
    ];

    private static CatalogueEntry[] Deviations() =>
    [
        new("stdev", [], _ => new StandardDeviation(), "The standard deviation, with divisor n."),
        new("semideviation", [], _ => new Semideviation(), "The deviation above the mean, ‖(X − EX)₊‖₂."),
        new("mad", [], _ => new MeanAbsoluteDeviation(), "The mean absolute deviation from the mean."),
        new("gini", [], _ => new Gini(),
            "Half the mean distance between two independent draws.") { Source = HanWangWu },
        new("excess", [M], a => new Excess(a.Measure(0)), "The measure m less the mean.",
            "excess(es(0.9))", "excess(evar(0.9))") { Source = HanWangWu },
        new("inter_es", [POrZero], a => new InterShortfall(a.Level(0)),
            "es(p) of the losses plus es(p) of the gains.", "inter_es(0.9)") { Source = HanWangWu },
        new("inter_expectile", [P], a => new InterExpectile(a.Level(0)),
            "expectile(p) of the losses plus expectile(p) of the gains.", "inter_expectile(0.8)",
            "inter_expectile(0.3)")
            { Source = HanWangWu },
    ];

    private static CatalogueEntry[] Others() =>
    [
        new("stop_loss", [Parameter.Number("d", "The deductible", Any), new("n", "The degree", "0, 1, 2 or 3")],
            a => new StopLoss(a.Number(0), a.Call.Integer(1, "n", 0, 3)),
            "The stop-loss transform E(X − d)₊ⁿ; n = 0 is P(X > d).", "stop_loss(2, 1)", "stop_loss(2, 0)",
            "stop_loss(2, 3)")
            { Source = Hurlimann },
        new("expectile", [P], a => Expectile.Of(a.Level(0)),
            "The e with p E(X − e)₊ = (1−p) E(e − X)₊.", "expectile(0.99)", "expectile(0.3)"),
        new("entropic", [Parameter.Number("θ", "The risk tolerance, in units of loss", Positive)],
            a => new Entropic(a.Number(0)), "The entropic risk measure, θ ln E e^(X/θ).", "entropic(10)"),
        new("evar", [POrZero], a => EntropicValueAtRisk.Of(a.Level(0)),
            "Entropic value at risk: the least entropic(θ) − θ ln(1−p).", "evar(0.95)"),
        new("skewness", [], _ => StandardisedMoment.Skewness, "The third central moment over stdev³."),
        new("kurtosis", [], _ => StandardisedMoment.Kurtosis,
            "The fourth central moment over stdev⁴; 3 for a normal loss."),
        new("max_drawdown", [Compounding], a => new Drawdown(Maximum.Instance, IsCompounded(a, 0)),
            "The greatest sum of consecutive losses, or the greatest compounded fall from a peak."),
        new("drawdown", [M, Compounding], ReadDrawdown,
            "The measure m of the drawdowns after each sample.", "drawdown(es(0.95))"),
        new("ulcer_index", [Compounding], a => new Drawdown(new RootMeanSquare(), IsCompounded(a, 0)),
            "The root mean square of the drawdowns."),
    ];

    private static CatalogueEntry[] Capital() =>
    [
        new("economic_capital", Rates, a => new EconomicCapital(ReadCapital(a)),
            "The least capital C that minimises g of (X − C(1+r))₊, plus (i−r)C.", "economic_capital(wrt, 0.02, 0.15)")
            { Source = Hurlimann },
        new("cost_of_capital", [.. Rates, Parameter.Number("C", "The capital held", Any) with { IsOptional = true }],
            ReadCost,
            "That cost at its least, or at the capital C.",
            "cost_of_capital(lookback(0.9), 0.02, 0.15)") { Source = Hurlimann },
        new("capital_level", Rates, a => new CapitalLevel(ReadCapital(a)),
            "The level of the quantile that the economic capital covers.", "capital_level(lookback, 0.04, 0.08)")
            { Source = Hurlimann },
    ];

    private static CatalogueEntry[] Environments() =>
    [
        new("environment",
            [
                Parameter.Measure("inner", "The measure within each state", "any measure"),
                Parameter.Measure("outer", "The distortion across states", "a distortion measure"),
                Parameter.Pairs("state: inner", "A state's own inner measure", "state: a word, or text in quotes")
                    with { IsOptional = true },
            ],
            ReadEnvironment,
            "The inner measure in each state, then the outer distortion of those values.",
            "environment(es(0.95), es(0.9))", "environment(entropic(2), max)") { Source = GongHuWei },
        new("contribution", [G], a => new Contribution(a.Distortion(0)),
            "This loss's part of the measure g of loss plus background.",
            "contribution(es(0.975))") { Source = GongHuWei },
        new("contribution_lower", [G], a => new LowerContribution(a.Distortion(0)),
            "The lower counterpart of contribution(g).", "contribution_lower(wrt)") { Source = GongHuWei },
    ];

    private static CatalogueEntry[] MeanDeviations() =>
    [
        new("mean_deviation",
            [Parameter.Measure("D", "The spread", "a deviation"), new("g", "How the spread counts", "a weighting")],
            a => new MeanDeviation(a.Deviation(0), a.Weighting(1)),
            "The mean plus a weighted deviation, EX + g(D).",
            "mean_deviation(gini, convex_exp(1))", "mean_deviation(excess(evar(0.9)), linear(0.5))")
            { Source = HanWangWu },
        new("coherent_envelope", [Robust], a => ReadMeanDeviation(a).CoherentEnvelope(),
            "The least coherent measure above m, EX + D · sup g(d)/d.",
            "coherent_envelope(mean_deviation(gini, convex_exp(1)))", "coherent_envelope(evar(0.9))")
            { Source = HanWangWu },
        new("worst_case_moments", [Bounded, Parameter.Number("p", "The order of the moment", Closed(1, 100), 2)],
            ReadWorstMoments,
            "The greatest m over all distributions with this mean and p-th central absolute moment.",
            "worst_case_moments(es(0.975))", "worst_case_moments(es(0.975), 4)") { Source = HanWangWu },
        new("worst_case_wasserstein", [Bounded, Parameter.Number("ε", "The radius, in units of loss", NonNegative)],
            ReadWorstWasserstein,
            "The greatest m over all distributions within the W₂ distance ε.",
            "worst_case_wasserstein(es(0.9), 0.01)") { Source = HanWangWu },
        new("asymptotic_variance", [M], a => new AsymptoticVariance(a.Measure(0)),
            "The limit of n times the variance of the estimate of m.",
            "asymptotic_variance(es(0.9))") { Source = HanWangWu },
    ];

    private static CatalogueEntry[] Extropies() =>
    [
        new("extropy", [C], a => Extropy.Of(a.Number(0)),
            "The least η + √(1+c) ‖(X − η)₊‖₂: from the mean at c = 0 up to the maximum.",
            "extropy(4)") { Source = QianYang },
        new("extropy_threshold", [C], a => new ExtropyThreshold(a.Number(0)),
            "The η that attains extropy(c).", "extropy_threshold(4)") { Source = QianYang },
        new("extropy_slope", [C], a => new ExtropySlope(a.Number(0)),
            "The derivative of extropy(c) in c.", "extropy_slope(4)") { Source = QianYang },
        new("risky_share", [C, Parameter.Number("r", "The safe return", Any)],
            a => new RiskyShare(a.Number(0), a.Number(1)),
            "1 when extropy(c) of the return −X exceeds the safe return r, else 0.", "risky_share(1, 0.002)")
            { Source = QianYang },
        new("wasserstein", [new("\"other\"", "The other feed or definition", "a name, in quotes")],
            a => new Wasserstein(a.Reference(0)),
            "The W₂ distance to another feed or definition.", "wasserstein(\"other\")") { Source = QianYang },
    ];

    private static CatalogueEntry[] Models() =>
    [
        new("under", [new("law", "The model", "a model of self"), M],
            a => new UnderModel(a.Model(0), a.Measure(1)),
            "The measure m of a model of the samples.",
            "under(vol_scaled(self, 0.94), es(0.975))", "under(last(self, 250), var(0.99))"),
    ];

    private static WeightingEntry[] ListWeightings()
    {
        Parameter[] beta = [Parameter.Number("β", "How soon the curve bends", Positive)];
        Parameter[] theta = [Parameter.Number("θ", "How soon the curve bends", Positive)];
        return
        [
            new("linear", [Parameter.Number("k", "The slope", NonNegative)],
                a => PiecewiseWeighting.Linear(a.Number(0)),
                "k d.", "linear(0.5)"),
            new("concave_exp", beta, a => new ExponentialWeighting(a.Number(0), convex: false),
                "(1 − e^(−βd))/β.", "concave_exp(1)"),
            new("convex_exp", beta, a => new ExponentialWeighting(a.Number(0), convex: true),
                "d less concave_exp(β).", "convex_exp(1)"),
            new("concave_pareto", theta, a => new ParetoWeighting(a.Number(0), convex: false),
                "(1 − (1+d)^(1−θ))/(θ−1), or ln(1+d) at θ = 1.", "concave_pareto(4)"),
            new("convex_pareto", theta, a => new ParetoWeighting(a.Number(0), convex: true),
                "d less concave_pareto(θ).", "convex_pareto(1)"),
            new("piecewise_weighting",
                [Parameter.Pairs("d: g", "A point of the weighting", "d rises from 0, g never falls")],
                a => new PiecewiseWeighting(a.RisingPoints("d", NonNegative, NonNegative)),
                "Your own: linear through (0, 0) and these points, with the last slope continued.",
                "piecewise_weighting(1: 0.2, 2: 1)"),
        ];
    }
}
