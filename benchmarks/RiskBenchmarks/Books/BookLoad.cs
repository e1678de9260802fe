using RiskGrpc.Testing;
using RiskGrpc.V1;
using static RiskGrpc.Testing.BookWire;

namespace RiskGrpc.Benchmarks;

/// <summary>A book as a heavy neighbour. It is written twice beforehand, so that a checkpoint is soon due.</summary>
internal static class BookLoad
{
    private const string Firm = "firm";
    private const int Positions = 20_000;

    public static async Task PrepareAsync(RiskService.RiskServiceClient rpc)
    {
        await rpc.NewBookAsync(Firm, Scenarios(SimulatedFirm.Scenarios));
        await rpc.LimitAsync(Firm, "es(0.975)", 1e12);
        await WriteAsync(rpc, CancellationToken.None);
        await WriteAsync(rpc, CancellationToken.None);
    }

    public static Task RunAsync(RiskService.RiskServiceClient rpc, CancellationToken stop) => Task.WhenAll(
        Loads.RepeatAsync(() => WriteAsync(rpc, stop)),
        Loads.RepeatAsync(() =>
            rpc.BreakdownAsync(new() { Node = Firm, Measure = "es(0.975)" }, cancellationToken: stop).ResponseAsync));

    private static async Task WriteAsync(RiskService.RiskServiceClient rpc, CancellationToken stop)
    {
        foreach (int[] some in Enumerable.Range(0, Positions).Chunk(1_000))
        {
            Position[] rows = [.. some.Select(position => Row($"T-{position}", SimulatedFirm.FirstLossesOf(position)))];
            await rpc.UpdateBookAsync(Update(Firm, rows).Gated(), cancellationToken: stop);
        }
    }
}
