using System.Globalization;

namespace RiskGrpc.Core;

/// <summary>
/// Reads the arguments of one call as the kinds that the catalogue declares, or fails at their position.
/// </summary>
internal sealed class Arguments(CallSyntax call, Parameter[] parameters, List<string> references)
{
    public CallSyntax Call => call;

    public Syntax this[int index] => call.Arguments[index];

    public double Number(int index) => index < call.Arguments.Count
        ? call.Number(index, parameters[index].Name, parameters[index].Numbers!)
        : double.Parse(parameters[index].Default, CultureInfo.InvariantCulture);

    public Level Level(int index)
    {
        NumberSyntax number = parameters[index].Numbers!.Read(this[index], parameters[index].Name);
        return new Level(number.Value, number.Complement);
    }

    /// <summary>One of the <paramref name="words"/>; null when the argument is left out.</summary>
    public string? Word(int index, params IReadOnlyList<string> words) =>
        index >= call.Arguments.Count ? null
        : this[index] is CallSyntax { Arguments.Count: 0 } word ? word.Choose(parameters[index].Name, words)
        : throw this[index].Error(
            $"{parameters[index].Name} is one of the words {string.Join(", ", words)}",
            (this[index] as QuotedSyntax)?.Value);

    /// <summary>The quoted name of another feed or definition.</summary>
    public string Reference(int index)
    {
        string name = call.Quoted(index, "the other feed or definition");
        if (!references.Contains(name))
        {
            references.Add(name);
        }

        return name;
    }

    /// <summary>A law that is made from <c>self</c>.</summary>
    public LawExpression Model(int index) => LawCatalogue.ReadModel(this[index], references);

    public Functional Measure(int index) => Measure(this[index]);

    public Functional Measure(Syntax syntax) => Catalogue.EntryFor(syntax).Read((CallSyntax)syntax, references);

    public Distortion Distortion(int index) => Measure(index) as Distortion ?? throw this[index].Error(
        $"{parameters[index].Name} must be a distortion measure, such as mean, es(0.9) or lookback");

    public Deviation Deviation(int index) => Measure(index) switch
    {
        Deviation { RangeRatio: not null } deviation => deviation,
        var other => throw this[index].Error(
            "D must be stdev, semideviation, mad, gini, inter_es(p), inter_expectile(p) with p ≥ ½, or excess(m) of "
            + "a coherent, law-invariant m",
            other.UpperRangeRatio is null ? null : $"excess({this[index].Text})"),
    };

    public Weighting Weighting(int index) => Catalogue.WeightingFor(this[index]).Read((CallSyntax)this[index]);

    /// <summary>The arguments from <paramref name="index"/> on, which must all be pairs.</summary>
    public IEnumerable<PairSyntax> Pairs(int index) => call.Arguments.Skip(index).Select(argument =>
        argument as PairSyntax ?? throw argument.Error($"expected a pair, {parameters[index].Name}"));

    /// <summary>Points x: y of an increasing function from (0, 0), which may itself be the first.</summary>
    public List<(double X, double Y)> RisingPoints(string x, ParameterRange xs, ParameterRange ys)
    {
        List<(double X, double Y)> points = [];
        foreach (PairSyntax pair in Pairs(0))
        {
            (double X, double Y) point = (xs.Read(pair.Key, x).Value, ys.Read(pair.Value, "g").Value);
            (double X, double Y) last = points.LastOrDefault();
            if (point != (0, 0) || points.Count > 0)
            {
                points.Add(
                    point.X == 0 && points.Count == 0 ? throw pair.Value.Error("g(0) must be 0")
                    : point.X <= last.X ? throw pair.Key.Error($"each {x} must be greater than the one before")
                    : point.Y < last.Y ? throw pair.Value.Error("g must never fall")
                    : (point.Y - last.Y) / (point.X - last.X) > 1e60 ? throw pair.Error("the slope is at most 1e60")
                    : point);
            }
        }

        return points.Count > 0 ? points : throw call.Error("it needs a point other than 0: 0");
    }
}
