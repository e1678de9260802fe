namespace RiskGrpc.Core.Tests.Distributions;

/// <summary>Seeded samples of the shapes that break estimators.</summary>
internal static class HardSamples
{
    public static readonly string[] Shapes = ["heavy", "ties", "equal", "offset", "rising", "huge", "tiny"];

    public static readonly string[] Weightings = ["unit", "small integers", "any", "wild", "minute"];

    public static TheoryData<string, string> All() =>
        [.. from shape in Shapes from weighting in Weightings select (shape, weighting)];

    public static double Loss(string shape, Random random, int index) => shape switch
    {
        "heavy" => Math.Tan(3 * (random.NextDouble() - 0.5)),
        "ties" => random.Next(-3, 4),
        "equal" => 0.07,
        "offset" => 1e9 + (1e-3 * ((2 * random.NextDouble()) - 1)),
        "rising" => index,
        "huge" => 1e60 * ((2 * random.NextDouble()) - 1),
        _ => 1e-290 * random.NextDouble(),
    };

    public static double Weight(string weighting, Random random) => weighting switch
    {
        "unit" => 1,
        "small integers" => random.Next(4),
        "any" => random.NextDouble(),
        "wild" => Math.Pow(10, 60 - (20 * random.NextDouble())),
        _ => 1e-300 * (1 + random.NextDouble()),
    };

    public static void AssertClose(double expected, double actual, double scale = 0, double tolerance = 1e-10) =>
        Assert.True(
        expected == actual || Math.Abs(expected - actual) <= tolerance * Math.Max(Math.Abs(expected), scale),
        $"expected {expected:R}, but got {actual:R}");
}
