namespace RiskGrpc.Core.Tests.Laws;

internal static class LawAssert
{
    /// <summary>The contract promises 1e-6; the default holds the laws to a hundredth of that.</summary>
    public static void Near(double expected, double actual, double relative = 1e-8, double absolute = 0) => Assert.True(
        expected == actual
            || (double.IsFinite(expected) && Math.Abs(actual - expected) <= relative * Math.Abs(expected) + absolute),
        $"expected {expected:R}, but found {actual:R}");

    public static QuantileLaw Continuous(string text) => Assert.IsAssignableFrom<QuantileLaw>(Law.Parse(text));

    public static double ValueOf(string measure, Distribution law) =>
        Measure.Parse(measure).Evaluate(law) is var estimate
        && estimate.Value is { } value ? value : throw new InvalidOperationException(estimate.Note);

    public static double ValueOf(string measure, string law) => ValueOf(measure, Law.Parse(law));

    public static Distribution Defined(string text, Distribution feed) =>
        Definitions.Parse(new Dictionary<string, string> { ["law"] = text }).Resolve("law", _ => feed, out string? note)
        ?? throw new InvalidOperationException(note);
}
