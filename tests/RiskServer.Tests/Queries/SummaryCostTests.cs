using RiskGrpc.Core;
using static RiskGrpc.Testing.Wire;

namespace RiskGrpc.Server.Tests.Queries;

public sealed class SummaryCostTests
{
    [Theory]
    [InlineData(BlockSummaries.Most - 1, 0, 1e5)]
    [InlineData(BlockSummaries.Most, 1e7, 1e10)]
    public void More_entropic_measures_than_a_window_keeps_count_as_passes(int count, double least, double most)
    {
        var query = Fixtures.Prepare(Measuring([.. Enumerable.Range(1, count).Select(k => $"entropic({k})")]));
        Assert.InRange(query.WorkOnEach(new DataSize(1e6) { KeepsSummaries = true }).Nanoseconds, least, most);
    }
}
