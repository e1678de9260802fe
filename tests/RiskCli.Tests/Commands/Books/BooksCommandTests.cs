using RiskGrpc.Testing;
using RiskGrpc.V1;

namespace RiskGrpc.Cli.Tests.Commands;

public sealed class BooksCommandTests : IAsyncLifetime
{
    // The sums are 6, 2 and 10.
    private const string Firm = "date,rates/a,rates/b,fx/c\n2024-01-15,1,2,3\n2024-01-16,7,1,-6\n2024-01-17,4,0,6\n";

    // More positions of one scenario than an update holds.
    private const int TwoUpdates = 19_300;

    private TestServer _server = null!;

    public async ValueTask InitializeAsync() => _server = await TestServer.StartAsync();

    public ValueTask DisposeAsync() => _server.DisposeAsync();

    [Fact]
    public async Task A_loaded_book_is_listed_shown_broken_down_as_its_file_is_and_deleted()
    {
        Assert.StartsWith(
            "loaded 3 positions (--kind loss) in the 3 scenarios of \"2024-01-17\"", await LoadAsync(Firm));
        Assert.Equal([6, 2, 10], await _server.LossesAsync("firm"));
        Assert.Contains("firm          3  the set", await _server.OutputOfAsync("books list"));
        Assert.Equal(
            ["rates/a", "rates/b"],
            (await _server.JsonOfAsync<PositionStatus>("books show firm/rates --positions")).Select(each => each.Path));
        Assert.Equal(
            (await Piped.JsonOfAsync<BreakdownResponse>(Firm, "breakdown - -m es(0.5)")).Parts,
            (await _server.JsonOfAsync<BreakdownResponse>("breakdown --node firm -m es(0.5)"))[0].Parts);

        await _server.OutputOfAsync("books remove firm rates/a fx/c");
        Assert.Equal([2, 1, 0], await _server.LossesAsync("firm"));
        await _server.OutputOfAsync("books delete firm");
        await _server.RunAsync("books show firm").ShouldFail(2, "firm");
    }

    [Fact]
    public async Task A_trade_that_what_if_shows_blocked_is_refused_and_a_hedge_passes()
    {
        await LoadAsync(Firm);
        await _server.OutputOfAsync("limits set firm max 12");
        var trade = $"{Write("t\n0\n0\n5\n")} --book firm --under fx";
        var page = await _server.OutputOfAsync($"what-if {trade} -m max --compare fsd");
        Assert.Matches("firm +max +10 +15 +5\n", page);
        Assert.Matches("firm +max +10 +15 +12 +BLOCKS\n", page);
        Assert.Contains("fsd of firm: riskier afterwards", page);
        await _server.RunAsync($"books load {trade} --enforce-limits").ShouldFail(2, "max");
        Assert.Equal([6, 2, 10], await _server.LossesAsync("firm"));

        await LoadAsync("t\n0\n0\n-5\n", "--under fx --enforce-limits");
        Assert.Equal([3, -6, 1], await _server.LossesAsync("firm/fx"));
        Assert.Contains("allowed", await _server.OutputOfAsync("what-if --book firm --remove fx/t"));
        var run = await _server.RunAsync($"books load {Write("t\n0\n0\n5\n")} --book firm --under fx");
        Assert.Equal("riskgrpc: firm: breach: max is 15, above 12\n", run.Error);
    }

    [Theory]
    [InlineData("date,t,u\n2024-01-15,1,1\n2024-01-16,,1\n2024-01-17,1,1", "", "\"t\" has no value on 2024-01-16")]
    [InlineData("t\n5\n7", "", "it has 2 scenarios, and the set \"2024-01-17\" has 3")]
    [InlineData("date,t\n2024-01-15,1\n2024-01-16,1\n2024-01-18,1", "", "scenario 3 is 2024-01-18")]
    [InlineData("date,t\n2024-01-16,1\n2024-01-17,1\n2024-01-18,1", "", "it is 2024-01-15; if these are the next")]
    [InlineData(Firm, " --scenario-set next", "--stage-at fills the next one")]
    public async Task A_file_that_does_not_fit_the_set_is_refused(string text, string flags, string message)
    {
        await LoadAsync(Firm);
        var run = await _server.RunAsync($"books load {Write(text)} --book firm{flags}");
        Assert.Contains(message, run.Error);
        Assert.Equal(2, run.Status);
        Assert.Equal([6, 2, 10], await _server.LossesAsync("firm"));
    }

    [Fact]
    public async Task The_next_set_is_staged_desk_by_desk_and_then_rolled_to()
    {
        await LoadAsync(Firm);
        await _server.OutputOfAsync("limits set firm max 30");
        var stage = $"--stage-at {(await _server.JsonOfAsync<Book>("books show firm"))[0].Revision}";
        await LoadAsync("date,rates/a,rates/b\n2024-01-17,5,6\n2024-01-18,7,8\n", stage);
        await _server.RunAsync("books roll firm").ShouldFail(2, "fx/c");
        Assert.Contains("fx/c", await _server.OutputOfAsync("books show firm --unstaged"));
        await LoadAsync("date,fx/c\n2024-01-17,10\n2024-01-18,20\n", stage);
        Assert.Equal([6, 2, 10], await _server.LossesAsync("firm"));
        Assert.Contains("\"2024-01-18\" of 2 scenarios", await _server.OutputOfAsync("books roll firm"));
        Assert.Equal([21, 35], await _server.LossesAsync("firm"));
        Assert.Matches("max is 35, above 30 .*book rolled", await _server.OutputOfAsync("limits events firm"));
    }

    [Fact]
    public async Task A_timeline_takes_gaps_and_waits_for_a_position_that_is_behind()
    {
        await _server.OutputOfAsync("books create firm --timeline --interval 1d");
        await LoadAsync("date,a,b\n2024-01-15,5,\n2024-01-16,7,10\n2024-01-17,9,\n");
        Assert.Equal([5, 17], await _server.LossesAsync("firm"));
        const string Wait = "firm: 1 later time is not counted yet; waiting for b\n";
        Assert.Contains(Wait, await _server.OutputOfAsync("watch firm --once"));
        var again = await _server.RunAsync($"books load {Write("date,a\n2024-01-17,9\n")} --book firm");
        Assert.Equal($"riskgrpc: {Wait}", again.Error);
        await _server.OutputOfAsync("books remove firm b --close");
        Assert.Equal([5, 17, 9], await _server.LossesAsync("firm"));
        await _server.RunAsync($"books load {Write("time,a\n2024-01-18 09:00,5\n2024-01-18 17:00,7\n")} --book firm")
            .ShouldFail(2, "fall in one interval");
    }

    [Fact]
    public async Task A_load_of_several_updates_resumes_and_once_finished_is_made_anew()
    {
        var line = await InterruptedLoadAsync();
        Assert.Contains("resuming: 1 of this load's 2 updates", (await _server.RunAsync(line)).Error);
        await _server.OutputOfAsync("books remove firm p0");
        Assert.Equal("", (await _server.RunAsync(line)).Error);
        Assert.Equal([1.5 * TwoUpdates], await _server.LossesAsync("firm"));
    }

    [Fact]
    public async Task An_interrupted_load_writes_again_what_has_changed_since()
    {
        var line = await InterruptedLoadAsync();
        await LoadAsync("p0\n7.5\n");

        Assert.Equal("", (await _server.RunAsync(line)).Error);

        Assert.Equal([1.5 * TwoUpdates], await _server.LossesAsync("firm"));
    }

    [Fact]
    public async Task A_node_shows_the_limits_and_events_beneath_it_and_a_refusal_names_every_limit()
    {
        await LoadAsync(Firm);
        await _server.OutputOfAsync("limits set firm max 12");
        Assert.Equal("riskgrpc: there are no limit events\n", (await _server.RunAsync("limits events firm")).Error);
        await _server.OutputOfAsync("limits set firm/fx max 5");

        Assert.Matches(
            "\nfirm +max .* held\nfirm/fx +max .* BREACHED\n$", await _server.OutputOfAsync("limits list firm"));
        Assert.Contains("firm/fx  breach: max is 6, above 5", await _server.OutputOfAsync("limits events firm"));
        var run = await _server.RunAsync($"books load {Write("fx/t\n0\n0\n5\n")} --book firm --enforce-limits");
        Assert.EndsWith("\n  also limit \"max\" on \"firm/fx\": max would be 11, above 5\n", run.Error);
    }

    [Fact]
    public async Task A_book_s_producers_are_listed_with_their_source_positions_and_forgotten()
    {
        await _server.OutputOfAsync("books create firm --scenarios 1 --scenario-set today");
        var update = BookWire.Update("firm", BookWire.Row("a", 1));
        await _server.Rpc.UpdateBookAsync(new(update) { Producer = "trades-0", SourcePosition = 12_345 });

        Assert.Matches(
            @"^producer +source position +last seen\ntrades-0 +12345 +20\S+Z\n$",
            await _server.OutputOfAsync("producers list firm"));
        await _server.OutputOfAsync("producers forget firm trades-0");
        Assert.Contains("\"firm\" has no producers", (await _server.RunAsync("producers list firm")).Error);
    }

    // The file's last position cannot be written while its path is a parent. Gives the command that resumes.
    private async Task<string> InterruptedLoadAsync()
    {
        await _server.OutputOfAsync("books create firm --scenarios 1");
        await LoadAsync("z/x\n0.5\n");
        var paths = Enumerable.Range(0, TwoUpdates - 1).Select(n => $"p{n}").Append("z");
        var text = $"{string.Join(',', paths)}\n{string.Join(',', Enumerable.Repeat("1.5", TwoUpdates))}\n";
        var line = $"books load {_server.Scratch.Write("wide.csv", text)} --book firm";
        Assert.Contains("stopped after 1 of 2 updates", (await _server.RunAsync(line)).Error);
        await _server.OutputOfAsync("books remove firm z/x");
        return line;
    }

    private Task<string> LoadAsync(string text, string flags = "") =>
        _server.OutputOfAsync($"books load {Write(text)} --book firm {flags}".TrimEnd());

    private string Write(string text) => _server.Scratch.Write("positions.csv", text);
}
