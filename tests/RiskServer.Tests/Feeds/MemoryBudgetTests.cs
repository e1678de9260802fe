using Grpc.Core;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Tests.Engine;
using RiskGrpc.Testing;
using RiskGrpc.V1;
using static RiskGrpc.Server.Tests.Engine.Requests;

namespace RiskGrpc.Server.Tests.Feeds;

public sealed class MemoryBudgetTests
{
    private const long Budget = 16 << 20;

    [Theory]
    [InlineData("samples")]
    [InlineData("bytes")]
    public async Task The_feed_without_a_window_is_refused_while_a_half_full_window_still_fills(string quota)
    {
        await using TestEngine engine = await TestEngine.OnSqliteAsync(
            quota == "bytes" ? new() { MaxMemoryBytes = Budget } : new() { MaxSamplesHeld = 300_000 });
        await engine.CreateAsync("desk", new() { WindowCount = 100_000 });
        await engine.AppendAsync(Losses("desk", Run(0, 50_000)));

        Rejection refusal = await FillAsync(engine, () => Losses("dsek", Run(0, 1000)));

        Assert.Contains("give feed \"dsek\" a window", refusal.Message);
        await engine.AppendAsync(Losses("desk", Run(0, 200_000)));
        await engine.UpdateAsync("dsek", new() { WindowCount = 10 });
        await engine.AppendAsync(Losses("new", Run(0, 50_000)));
    }

    [Fact]
    public async Task Samples_with_many_columns_and_states_fill_the_budget_sooner_and_the_server_starts_again()
    {
        long[] totals = new long[2];
        foreach (int wide in (int[])[0, 1])
        {
            await using TestEngine engine = await TestEngine.OnSqliteAsync(new() { MaxMemoryBytes = Budget });
            Batch batch = Losses("a", Run(0, 1000));
            await FillAsync(engine, () => wide == 0 ? batch : new Batch(batch) { Weights = { Run(1, 1000) } }
                .In(Run(0, 1000).Select(state => $"{state}")));
            long bytes = engine.Engine.Status.Memory.Resident.Bytes;
            await engine.RestartAsync();
            totals[wide] = (long)(await engine.FeedAsync("a")).Total;
            Assert.Equal(bytes, engine.Engine.Status.Memory.Resident.Bytes);
            Assert.InRange(bytes, Budget / 2, Budget * 3 / 4);
        }

        Assert.InRange(totals[1], 1000, totals[0] / 2);
    }

    [Fact]
    public async Task A_read_waits_for_memory_without_holding_its_feed_and_one_that_can_never_fit_is_unavailable()
    {
        await using TestEngine engine = await TestEngine.OnSqliteAsync(new() { MaxMemoryBytes = Budget });
        await engine.AppendAsync(Losses("a", Run(0, 50_000)));
        MemoryBudget memory = engine.Engine.Status.Memory;
        Task<FeedReport> read;
        using (memory.TryLease((Budget * 7 / 8) - memory.Resident.Bytes - 1000))
        {
            read = engine.ReportAsync("a", "evar(0.9)");
            AppendResponse push = await engine.AppendAsync(Measures("evar(0.9)"), Losses("a", 1));
            Assert.False(read.IsCompleted || push.Report.Feeds[0].Estimates[0].HasValue);
            Assert.Contains("bytes of memory", push.Report.Feeds[0].Estimates[0].Note);
        }

        Assert.Equal(50_001ul, (await read.WaitAsync(Eventually.Patience)).Count);
        var huge = new EvaluateRequest { Batches = { Losses("t", Run(0, 500_000)) }, Query = Measures("mean") };
        await RefusedAsync(StatusCode.Unavailable, () =>
            engine.Engine.Reports.EvaluateAsync(TestEngine.Anyone, huge, default).AsTask());
        Assert.Equal((0, 2), (memory.LeasedBytes, memory.Refusals));
    }

    [Fact]
    public async Task The_top_scenarios_of_a_tail_measure_are_found_on_a_full_server()
    {
        await using TestEngine engine = await TestEngine.OnSqliteAsync(new() { MaxMemoryBytes = Budget });
        await FillAsync(engine, () => Losses("a", Run(0, 10_000)));
        await engine.AppendAsync(Measures("es(0.99)"), Losses("a"));

        var request = new ExplainRequest { Feed = "a", Measure = "es(0.99)", Top = 8 };
        ExplainResponse top = await engine.Engine.Reports.ExplainAsync(TestEngine.Anyone, request, default);

        Assert.Equal(Enumerable.Repeat(9999.0, 8), top.Scenarios.Select(scenario => scenario.Loss));
    }

    private static Task<Rejection> FillAsync(TestEngine engine, Func<Batch> next) =>
        RefusedAsync(StatusCode.ResourceExhausted, async () =>
        {
            for (int request = 0; request < 1000; request++)
            {
                await engine.AppendAsync(next());
            }
        });
}
