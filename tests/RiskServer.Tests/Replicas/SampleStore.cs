using Google.Protobuf.WellKnownTypes;
using RiskGrpc.Server.Feeds;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Storage;
using RiskGrpc.Server.Tests.Engine;
using RiskGrpc.V1;
using static RiskGrpc.Server.Tests.Engine.Requests;

namespace RiskGrpc.Server.Tests.Replicas;

/// <summary>A small store with one of everything that can be stored, and what it must then answer.</summary>
internal static class SampleStore
{
    private static readonly DateTimeOffset Now = new(2026, 1, 5, 9, 0, 0, TimeSpan.Zero);
    private static readonly StoredKey Key = new("desk", [1, 2, 3], Role.Write, "rates/", Now);

    private static Batch Columns => new()
    {
        Feed = "columns",
        Losses = { 1, 200, 3 },
        Weights = { 1, 2, 1 },
        States = { "calm", "storm", "calm" },
        Background = { 7, 8, 9 },
        TimesUnixNanos = { 10, 20, 30 },
    };

    public static async Task FillAsync(TestEngine server)
    {
        await server.CreateAsync("empty", new() { HalfLife = 10 });
        await server.AppendAsync(Columns);
        await server.AmendAsync(Replace("columns", 1, "ticket", 2));
        await server.CreateAsync("timed", new() { WindowDuration = new Duration { Nanos = 100 } });
        await server.AppendAsync(Losses("timed", 1, 2, 3).At(10, 500, 20));
        await server.AppendAsync(Losses("deleted", 1));
        await server.DeleteAsync("deleted");

        // The large batches leave their windows, so these two feeds get checkpoints and trimmed logs.
        await server.CreateAsync("trimmed", new() { WindowCount = 3 });
        await server.SetLimitAsync("trimmed", "var(0.9)", 100);
        await server.AppendAsync(Losses("trimmed", Run(0, 10_000)).From("pricer", 0));
        await server.AppendAsync(Losses("trimmed", 1, 2, 3).From("pricer", 10_000));
        await server.AppendAsync(Losses("trimmed", 400).From("pricer", 10_003));
        await server.CreateAsync("merged", new() { SignificantDigits = 1 });
        await server.AppendAsync(Losses("merged", Enumerable.Repeat(1.5, 9_999)));
        await server.AppendAsync(Losses("merged", 25));

        // These wait until the events and checkpoints are stored.
        await server.EventsAsync("trimmed");
        await server.EventsAsync("merged");
        await server.Engine.Keys.AddAsync(Key);
        await server.Engine.Keys.AddAsync(Key with { Name = "former" });
        await server.Engine.Keys.RevokeAsync("former", Now.AddDays(1));
    }

    /// <summary>Reads everything, and then goes on writing.</summary>
    public static async Task AssertAsync(TestEngine server)
    {
        Assert.Equal(
            [
                ("columns", 3UL, 3UL, 2UL),
                ("empty", 0, 0, 0),
                ("merged", 10_000, 10_000, 2),
                ("timed", 1, 3, 1),
                ("trimmed", 3, 10_004, 4),
            ],
            (await server.ListAsync()).Select(feed => (feed.Name, feed.Count, feed.Total, feed.Revision)));
        Assert.Equal(10, (await server.FeedAsync("empty")).Settings.HalfLife);
        Assert.Equal([2], await server.LossesAsync("timed"));
        Assert.Equal([2, 3, 400], await server.LossesAsync("trimmed"));
        Assert.Equal(((9_999 * 2) + 30) / 1e4, (await server.ReportAsync("merged", "mean")).Estimates[0].Value, 1e-12);

        var corrected = Columns;
        corrected.Losses[1] = 2;
        var part = Assert.Single(await server.ExportAsync("columns"));
        part.Batch.FeedId = "";
        Assert.Equal(corrected, part.Batch);
        var amendment = Assert.Single(await server.AmendmentsAsync("columns"));
        Assert.Equal(("ticket", 200, 2), (amendment.AmendmentId, amendment.OldValue.Loss, amendment.NewValue.Loss));
        Assert.Equal(
            [(2UL, LimitEventKind.Breach, 9_999), (3, LimitEventKind.Recovery, 3), (4, LimitEventKind.Breach, 400)],
            (await server.EventsAsync("trimmed")).Select(stored => (stored.Revision, stored.Kind, stored.Value)));
        Assert.Equivalent(
            new[] { Key, Key with { Name = "former", Revoked = Now.AddDays(1) } },
            await server.Engine.Keys.ListAsync(),
            strict: true);

        Assert.True((await server.AmendAsync(Replace("columns", 1, "ticket", 2))).Duplicate);
        Assert.True((await server.AppendAsync(Losses("trimmed", Run(0, 10_000)).From("pricer", 0))).Duplicate);
        var next = await server.AppendAsync(Losses("trimmed", 4, 5, 6).From("pricer", 10_004));
        Assert.Equal((10_004UL, LimitEventKind.Recovery), (next.FirstIndices[0], Assert.Single(next.Breaches).Kind));
        Assert.Equal(10_000UL, (await server.AppendAsync(Losses("merged", 1))).FirstIndices[0]);
        await server.DeleteAsync("columns");
    }
}
