using RiskGrpc.Core.Tests.Distributions;

namespace RiskGrpc.Core.Tests.Trees;

public class RadixSortTests
{
    public static TheoryData<string> Shapes => [.. HardSamples.Shapes];

    [Theory]
    [MemberData(nameof(Shapes))]
    public void Entries_come_out_as_a_comparison_sort_leaves_them(string shape)
    {
        var random = new Random(5);
        foreach ((int length, double outlier) in new[] { (599, 0), (600, 1), (20_000, -1e60), (20_000, 1e9) })
        {
            double[] values =
                [outlier, .. Enumerable.Range(1, length - 1).Select(k => HardSamples.Loss(shape, random, k))];
            double[] weights = [.. values.Select(_ => random.NextDouble())], alone = [.. values];
            (double Value, double Weight)[] expected = [.. values.Zip(weights).Order()];
            BulkLoad.Sort(values, weights);
            BulkLoad.Sort(alone, []);
            Assert.True(expected.SequenceEqual(values.Zip(weights)));
            Assert.True(values.SequenceEqual(alone));
        }
    }
}
