namespace RiskGrpc.Core.Tests.Books;

public sealed class ExactSumTests
{
    [Fact]
    public void A_sum_half_way_between_two_doubles_is_tipped_by_its_smallest_term()
    {
        ExactSum halfWay = new ExactSum(1).Plus(Math.ScaleB(1, -53));

        Assert.Equal(1, halfWay.Rounded);
        Assert.Equal(Math.BitIncrement(1), halfWay.Plus(1e-300).Rounded);
        Assert.Equal(1, halfWay.Plus(-1e-300).Rounded);
    }

    [Fact]
    public void Terms_from_the_whole_range_of_doubles_leave_nothing_behind()
    {
        var random = new Random(1);
        double[] terms =
            [.. Enumerable.Range(0, 300).Select(_ => Math.ScaleB(random.NextDouble() - 0.5, random.Next(-1074, 160)))];
        ExactSum sum = terms.Aggregate(default(ExactSum), (total, term) => total.Plus(term));
        random.Shuffle(terms);

        for (int left = terms.Length; left > 0; sum = sum.Plus(-terms[--left]))
        {
            Assert.Equal(Exact.Sum(terms[..left]), sum.Rounded);
        }

        Assert.Equal(default, sum);
    }

    [Fact]
    public void Vectors_of_sums_are_rounded_correctly_after_each_replacement()
    {
        var random = new Random(2);
        const int Count = 19;
        var sums = new ExactSums(Count);
        double[][] held = [[], [], [], [], []];
        for (int step = 0; step < 600; step++)
        {
            int at = random.Next(held.Length);
            double[] next = random.Next(4) == 0 ? [] : [.. Enumerable.Range(0, Count).Select(_ => random.HardLoss())];
            sums.Replace(held[at], next);
            held[at] = next;

            Assert.Equal(
                Enumerable.Range(0, Count).Select(s => Exact.Sum(held.Select(vector => vector.ElementAtOrDefault(s)))),
                sums.Rounded);
        }
    }
}
