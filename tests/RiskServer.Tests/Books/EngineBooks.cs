using RiskGrpc.Server.Books;
using RiskGrpc.Server.Tests.Engine;
using RiskGrpc.Testing;
using RiskGrpc.V1;
using static RiskGrpc.Server.Tests.Engine.TestEngine;

namespace RiskGrpc.Server.Tests.Books;

/// <summary>The calls on books, made straight on an engine.</summary>
internal static class EngineBooks
{
    public const string Firm = "firm";

    public static Task CreateFirmAsync(this TestEngine engine, BookSettings settings) =>
        engine.Engine.Books.CreateBookAsync(Anyone, new() { Name = Firm, Settings = settings }, default).AsTask();

    public static Task<UpdateBookResponse> WriteAsync(this TestEngine engine, UpdateBookRequest update) =>
        engine.Engine.BookUpdates.UpdateBookAsync(Anyone, update, default).AsTask();

    /// <summary>Makes the log seem long, and waits for the checkpoint that the next update then brings.</summary>
    public static async Task CheckpointAsync(this TestEngine engine, string name)
    {
        var book = (LiveBook)engine.Engine.Log.Table.Find(name)!;
        book.Checkpoints.Logged(1 << 30);
        ulong revision = (await engine.WriteAsync(BookWire.Update(name))).Revision;
        await Eventually.TrueAsync(async () => await engine.StoredAsync(
            $"SELECT count(*) FROM checkpoints WHERE machine = {book.Id} AND revision = {revision}") == 1);
    }

    /// <summary>All that can be read of the firm.</summary>
    public static async Task<string> DescribeFirmAsync(this TestEngine engine)
    {
        ListPositionsResponse positions =
            await engine.Engine.Books.ListPositionsAsync(Anyone, new() { Node = Firm }, default);
        List<object> parts =
        [
            positions,
            await engine.Engine.Books.GetBookAsync(Anyone, new() { Name = Firm }, default),
            await engine.Engine.Limits.ListLimitsAsync(Anyone, new() { Feed = Firm, IncludeBeneath = true }, default),
            await engine.ProducerAsync(Firm, "loader"),
            .. await engine.Engine.Limits
                .WatchBreaches(Anyone, new() { Feed = Firm, IncludeBeneath = true, HistoryOnly = true }, default)
                    .ToListAsync(),
        ];
        foreach (string node in positions.Positions.Select(one => $"{Firm}/{one.Path.Split('/')[0]}").Distinct()
            .Append(Firm))
        {
            parts.AddRange([await engine.ReportAsync(node, "max"), .. await engine.ExportAsync(node)]);
        }

        return string.Join('\n', parts);
    }
}
