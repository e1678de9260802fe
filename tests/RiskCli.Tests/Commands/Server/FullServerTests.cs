using Grpc.Core;
using RiskGrpc.Testing;
using RiskGrpc.V1;
using static RiskGrpc.Testing.RunningServer;
using static RiskGrpc.Testing.Wire;

namespace RiskGrpc.Cli.Tests.Commands;

/// <summary>The commands that get a server out of a full state, or keep it from one.</summary>
public sealed class FullServerTests
{
    [Fact]
    public async Task The_refusal_of_a_full_server_names_the_command_that_makes_room()
    {
        await using var server = await TestServer.StartAsync(options => options.Limits.MaxSamplesHeld = 4);
        await server.OutputOfAsync("feeds create desk --half-life 1e9");
        await server.Rpc.AddAsync(Losses("desk", 1, 2, 3, 4));
        await server.Rpc.AddAsync(Losses("desk", 5)).FailureAsync().ShouldBe(
            StatusCode.ResourceExhausted, "feeds update");

        Assert.Equal(
            "feed \"desk\" keeps the latest 2 samples, with a half-life of 1000000000, and now has 2\n",
            await server.OutputOfAsync("feeds update desk --window 2 --reason full"));

        await server.Rpc.AddAsync(Losses("desk", 5), Losses("other", 1));
        await server.RunAsync("feeds update desk").ShouldFail(2, "--window");
        await server.RunAsync("feeds update desk --duration 1h").ShouldFail(2, "sample 4 has no time");
        Assert.Equal(
            0ul, (await server.JsonOfAsync<Feed>("feeds update desk --window 0")).Single().Settings.WindowCount);
    }

    [Fact]
    public async Task Producers_are_listed_and_forgotten()
    {
        await using var server = await TestServer.StartAsync();
        await server.Rpc.AddAsync(new Batch(Losses("desk", 1, 2)) { Producer = "march.csv", Offset = 0 });

        Assert.Matches(@"\nmarch.csv +2 +20\S+Z\n$", await server.OutputOfAsync("producers list desk"));
        await server.Rpc.AddAsync(
            new Batch(Losses("mixed", 1)) { Producer = "file", Offset = 0 },
            new Batch(Losses("mixed", 2)) { Producer = "topic", Offset = 0, SourcePosition = 7 });
        Assert.Matches(@"\nfile +1 +- +20\S+\ntopic +1 +7 +20", await server.OutputOfAsync("producers list mixed"));
        await server.RunAsync("producers forget desk april.csv").ShouldFail(2, "no producer \"april.csv\"");
        await server.OutputOfAsync("producers forget desk march.csv");
        Assert.Contains("has no producers", (await server.RunAsync("producers list desk")).Error);
    }

    [Fact]
    public async Task A_key_that_cannot_create_feeds_writes_to_those_that_exist_and_is_refused_a_mistyped_name()
    {
        await using var server = await TestServer.StartAsync();
        await server.Rpc.CreateFeedAsync(new() { Name = "desk" });
        string[] store = ["--data", server.DataDirectory];
        var key = Bearer(
            (await ToolRun.OutputOfAsync(["keys", "create", "k", "--role", "write", "--no-create", .. store])).Trim());

        await server.Rpc.CreateFeedAsync(new() { Name = "desk" }, key);
        await server.Rpc.AppendAsync(new() { Batches = { Losses("desk", 1) } }, key);

        await server.Rpc.AppendAsync(new() { Batches = { Losses("desk", 2), Losses("dsek", 1) } }, key)
            .FailureAsync().ShouldBe(StatusCode.PermissionDenied, "\"dsek\"", "may not create");
        await server.Rpc.CreateFeedAsync(new() { Name = "dsek" }, key).FailureAsync().ShouldBe(
            StatusCode.PermissionDenied);
        Assert.Equal(
            [("desk", 1ul)], (await server.Rpc.ListFeedsAsync(new(), key)).Feeds.Select(f => (f.Name, f.Total)));
        Assert.Matches(@"k +write, no-create", await ToolRun.OutputOfAsync(["keys", "list", .. store]));
    }
}
