using System.Diagnostics.CodeAnalysis;

namespace RiskGrpc.Core;

/// <summary>A stochastic order between losses, such as <c>ssd</c> or <c>cx(3)</c>. Immutable.</summary>
public sealed class Order
{
    private static readonly string[] Names = ["fsd", "ssd", "tsd", "icx", "cx", "sl"];

    private readonly string _text;

    private Order(string text, OrderKind kind, int degree) => (_text, Kind, Degree) = (text, kind, degree);

    internal OrderKind Kind { get; }

    /// <summary>The power n in E (X − t)₊ⁿ, from 0 to 3.</summary>
    internal int Degree { get; }

    /// <summary>Reads <c>fsd</c>, <c>ssd</c>, <c>tsd</c>, <c>icx(1…4)</c>, <c>cx(2…4)</c> or <c>sl(0…3)</c>.</summary>
    /// <exception cref="NotationException">The text is no order.</exception>
    public static Order Parse(string text) => Parse(text, NotationLimits.Default);

    /// <summary>The same as <see cref="Parse(string)"/>, but false where that would throw.</summary>
    public static bool TryParse([NotNullWhen(true)] string? text, [NotNullWhen(true)] out Order? order) =>
        NotationException.Try(text, Parse, out order);

    /// <summary>
    /// Says which loss, if either, is the less risky. Between windows it is exact at every real threshold.
    /// </summary>
    public DominanceResult Compare(Distribution first, Distribution second) => Compare(first, second, null, default);

    /// <summary>The text that the order was read from.</summary>
    public override string ToString() => _text;

    internal static Order Parse(string text, NotationLimits limits)
    {
        Syntax syntax = Notation.Parse(text, limits);
        if (syntax is not CallSyntax call)
        {
            throw syntax.Error("expected an order, such as ssd or icx(3)");
        }

        string name = call.Choose("order", Names);
        int Argument(int least, int most) => call.Expect(1, 1, $"{name}(n)").Integer(0, "n", least, most);
        switch (name)
        {
            case "icx":
                return new(text, OrderKind.Icx, Argument(1, 4) - 1);
            case "cx":
                return new(text, OrderKind.Cx, Argument(2, 4) - 1);
            case "sl":
                return new(text, OrderKind.StopLoss, Argument(0, 3));
            default:
                call.Expect(0, 0, name);
                return new(text, OrderKind.Icx, Array.IndexOf(Names, name));
        }
    }

    /// <summary>
    /// The work of a comparison at worst. Between samples it is usually a few descents, so try it with a
    /// <see cref="WorkBudget"/> first.
    /// </summary>
    internal Work WorkOn(DataSize first, DataSize second)
    {
        double samples = first.Samples + second.Samples;
        return first.IsSamples && second.IsSamples
            ? 2 * CrossingSearch.WorstCase(samples)
            : (10 * (Degree + 1) * (first.Lookup + second.Lookup)) + new Work(10_000 * samples, 100 * samples);
    }

    internal DominanceResult Compare(
        Distribution first, Distribution second, DominanceMemory? memory, CancellationToken cancellation) =>
        Compare(first, second, memory, budget: null, cancellation);

    /// <exception cref="WorkBudgetException">A search between samples would pass the budget.</exception>
    internal DominanceResult Compare(
        Distribution first, Distribution second, DominanceMemory? memory, WorkBudget? budget,
        CancellationToken cancellation)
    {
        ArgumentNullException.ThrowIfNull(first);
        ArgumentNullException.ThrowIfNull(second);
        if (first.IsEmpty || second.IsEmpty)
        {
            return new(Verdict.None, null, null,
                first.IsEmpty ? "the first has no sample with weight" : "the second has no sample with weight");
        }

        using var scope = new CancellationScope(cancellation);
        return first is SampleDistribution x && second is SampleDistribution y
            ? SampleDominance.Compare(this, x, y, memory, budget, cancellation)
            : NumericalDominance.Compare(this, first, second, cancellation);
    }
}

/// <summary>What an order asks beyond E (X − t)₊ⁿ ≤ E (Y − t)₊ⁿ at every t.</summary>
internal enum OrderKind
{
    /// <summary>Nothing: the increasing convex order.</summary>
    Icx,

    /// <summary>Equal moments 1…n: the convex order.</summary>
    Cx,

    /// <summary>E Xᵏ ≤ E Yᵏ for k &lt; n: Hürlimann's stop-loss order (Definition 2.2).</summary>
    StopLoss,
}
