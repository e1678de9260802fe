using RiskGrpc.Testing;
using RiskGrpc.V1;
using static RiskGrpc.Testing.Wire;

namespace RiskGrpc.Cli.Tests.Commands;

public sealed class HistoryOptionTests
{
    [Fact]
    public async Task A_report_as_of_an_earlier_time_leaves_out_later_samples_and_corrections()
    {
        await using var server = await TestServer.StartAsync();
        await server.OutputOfAsync("feeds create desk --history 30d");
        await server.Rpc.AddAsync(Losses("desk", 1, 7), Losses("plain", 1));
        var then = $"{DateTime.UtcNow:O}";
        await server.OutputOfAsync("amend desk 1 --loss 2");
        await server.Rpc.AddAsync(Losses("desk", 3));

        Assert.Matches(
            "^as of \\S+Z\n\n +desk\nsamples +2\nmax +7\n$",
            await server.OutputOfAsync($"watch desk -m max --once --at {then}"));
        Assert.Matches(
            "^snapshot \"late\", taken \\S+, as of \\S+\n\n +desk\nsamples +2\nmax +7\n$",
            await server.OutputOfAsync($"snapshots take late desk -m max --at {then}"));
        Assert.EndsWith(" 3\n", await server.OutputOfAsync("watch desk -m max --once"));
        await server.RunAsync("watch desk --once --at 2001-01-01").ShouldFail(2, "\"desk\"");
        await server.RunAsync("watch desk --once --at 2200-01-01").ShouldFail(2, "future");
        await server.RunAsync($"watch plain --once --at {then}").ShouldFail(2, "history");
    }

    [Fact]
    public async Task An_update_keeps_the_history_unless_it_is_told_otherwise()
    {
        await using var server = await TestServer.StartAsync();
        await server.OutputOfAsync("feeds create desk --history 30d");

        await server.OutputOfAsync("feeds update desk --window 5");
        Assert.Contains("5 samples, with 30d of history\n", await server.OutputOfAsync("feeds show desk"));

        await server.OutputOfAsync("feeds update desk --history 12h");
        Assert.EndsWith("5 samples, with 12h of history\n", await server.OutputOfAsync("feeds list"));

        var feed = Assert.Single(await server.JsonOfAsync<Feed>("feeds update desk --history 0s"));
        Assert.Equal(new FeedSettings { WindowCount = 5 }, feed.Settings);
    }

    [Fact]
    public async Task A_book_is_created_with_a_history()
    {
        await using var server = await TestServer.StartAsync();

        Assert.Equal(
            "book \"firm\" holds a timeline, with 7d of history\n",
            await server.OutputOfAsync("books create firm --timeline --history 7d"));
    }
}
