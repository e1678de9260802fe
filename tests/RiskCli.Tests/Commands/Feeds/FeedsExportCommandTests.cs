using RiskGrpc.Testing;
using RiskGrpc.V1;

namespace RiskGrpc.Cli.Tests.Commands;

public sealed class FeedsExportCommandTests
{
    private static readonly string[] Labels =
    [
        "", "calm", "=1+1", "+1", "-2", "@SUM(A1)", "'quoted", "007", "Total", "NA", " padded ", "a,b", "say \"hi\"",
        "x;1234567890123456789;1234567890123456789;y", "# note", "[red]é市場", "2024-01-15", "state", "```",
    ];

    [Fact]
    public async Task Push_reads_back_every_bit_of_an_export()
    {
        await using var server = await TestServer.StartAsync();
        var random = new Random(6);
        for (var trial = 0; trial < 32; trial++)
        {
            for (var part = 0; part <= trial % 3; part++)
            {
                var batch = RandomBatch(random, $"from{trial}", hasBackground: trial % 2 == 0);
                await server.Rpc.AppendAsync(new AppendRequest { Batches = { batch } });
            }

            var export = await server.OutputOfAsync($"feeds export from{trial}");
            var run = await Piped.From(export).RunAsync(server, $"push - --feed to{trial}");
            Assert.True(run is { Status: 0, Error: "" }, export + run.Error);
            Assert.Equal(await server.SamplesAsync($"from{trial}"), await server.SamplesAsync($"to{trial}"));
        }
    }

    [Fact]
    public async Task A_label_that_a_spreadsheet_would_run_stays_text()
    {
        await using var server = await TestServer.StartAsync();
        var batch = new Batch { Feed = "f", Losses = { -1.5, 2, 3 }, States = { "=1+1", "a;=2+2", "calm" } };
        await server.Rpc.AppendAsync(new AppendRequest { Batches = { batch } });
        Assert.Equal(
            "time_utc,loss,weight,state,background\n,-1.5,,'=1+1,\n,2,,\"a;=2+2\",\n,3,,calm,\n",
            await server.OutputOfAsync("feeds export f"));
        await server.RunAsync("feeds export missing").ShouldFail(2, "does not exist");
    }

    // Among the numbers are some, such as 1.234 and 20240115, that another file would leave in doubt.
    private static Batch RandomBatch(Random random, string feed, bool hasBackground)
    {
        var count = random.Next(1, 8);
        IEnumerable<T> Column<T>(bool isPresent, Func<T> next) =>
            Enumerable.Range(0, isPresent ? count : 0).Select(_ => next());
        double Number() => random.GetItems([0, 1, 1.234, 20240115, 5e-324, 1e60, random.NextDouble()], 1)[0];
        return new Batch
        {
            Feed = feed,
            Losses = { Column(true, () => 0 + (random.Next(-1, 2) * Number())) },
            Weights = { Column(random.Next(2) == 0, Number) },
            TimesUnixNanos = { Column(random.Next(2) == 0, () => random.NextInt64(-1L << 60, 1L << 60)) },
            States = { Column(random.Next(4) > 0, () => Labels[random.Next(Labels.Length)]) },
            Background = { Column(hasBackground, Number) },
        };
    }
}
