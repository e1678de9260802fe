using System.Diagnostics;
using System.Text.Json.Nodes;
using Grpc.Core;
using RiskGrpc.Testing;
using static RiskGrpc.Testing.Wire;

namespace RiskGrpc.Cli.Tests.Commands;

public sealed class ServeCommandTests : IDisposable
{
    private readonly TemporaryDirectory _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Sigterm_ends_the_streams_and_the_process_in_time_even_with_a_client_that_never_reads()
    {
        await using var server = await ServerProcess.StartAsync("--log-format", "json");
        await server.Rpc.AddAsync(Losses("a", 1, 2, 3));
        var watches = Enumerable.Range(
            0, 200).Select(_ => server.Rpc.Watch(new() { Query = Measuring("mean").Of("a") })).ToList();
        await Task.WhenAll(watches.Select(watch => watch.ResponseStream.NextAsync()));
        using var deaf = server.Rpc.Push();
        await deaf.SendAsync(Measuring([.. Enumerable.Repeat("mean".PadRight(4000), 256)]), Losses("b", 1));
        for (var i = 0; i < 100; i++)
        {
            await deaf.RequestStream.WriteAsync(new() { Batches = { Losses("b", i) } });
        }

        await Eventually.TrueAsync(async () => (await server.Rpc.FeedAsync("b")).Total > 1);

        var stopping = Stopwatch.StartNew();
        var status = await server.TerminateAsync();

        // The short form shares its machine with other tests; ASP.NET Core's own wait would be 30 seconds.
        Assert.InRange(stopping.Elapsed.TotalSeconds, 0, LongForm.Choose(15, 2));
        Assert.Equal(0, status);
        await Task.WhenAll(
            watches.Select(w => w.ResponseStream.FailureAsync().ShouldBe(StatusCode.Unavailable, "stopping")));
        var log = server.Process.Error.Split(
            '\n', StringSplitOptions.RemoveEmptyEntries).Select(line => JsonNode.Parse(line)!);
        Assert.All(log, entry => Assert.Equal("Information", (string?)entry["LogLevel"]));
        Assert.Contains(log, entry => (string?)entry["State"]?["GrpcAddress"] == server.GrpcAddress.ToString());
    }

    [Fact]
    public async Task The_environment_overrides_the_file_and_flags_override_both()
    {
        var file = _folder.Write("risk.json", """
            {
              // Comments are allowed.
              "RiskGrpc": { "GrpcPort": 1, "Limits": { "MaxMeasures": 1, "MaxNameLength": 1, "MaxRequestSamples": 1 } },
              "Logging": { "LogLevel": { "Default": "Warning" } }
            }
            """);
        Dictionary<string, string> environment = new()
        {
            ["RISKGRPC__LIMITS__MAXNAMELENGTH"] = "2",
            ["RISKGRPC__LIMITS__MAXREQUESTSAMPLES"] = "2",
        };

        await using var server = await ServerProcess.StartAsync(
            environment, "--config", file, "--set", "limits:maxRequestSamples=3");

        var measures = await server.Rpc.EvaluateAsync(new() { Query = Measuring("mean", "stdev") }).FailureAsync();
        Assert.EndsWith("the limit is 1", measures.Status.Detail);
        Assert.Contains("the limit is 2", (await server.Rpc.AddAsync(Losses("abc", 1)).FailureAsync()).Status.Detail);
        Assert.Contains(
            "the limit is 3", (await server.Rpc.AddAsync(Losses("a", 1, 2, 3, 4)).FailureAsync()).Status.Detail);
        Assert.Empty(server.Process.Error);
    }

    [Fact]
    public async Task It_prints_where_it_listens_and_a_second_on_its_port_says_so_in_one_line()
    {
        using var stop = new CancellationTokenSource();
        var first = new ToolRun { Interruption = stop.Token };
        var serving = first.RunAsync("serve", "--data", _folder.Path, "--grpc-port", "0", "--http-port", "0");
        await first.WaitForOutputAsync("Dashboard");
        var dashboard = new Uri(first.Out.Split(' ')[^1].Trim());

        var second = await ToolRun.OfAsync(
            "serve", "--data", _folder.PathOf("other"), "--grpc-port", $"{dashboard.Port}", "--http-port", "0");
        await stop.CancelAsync();

        Assert.Equal((1, ""), (second.Status, second.Out));
        Assert.Equal(
            $"riskgrpc: port {dashboard.Port} is in use on 127.0.0.1; choose another with --grpc-port\n", second.Error);
        Assert.False(Directory.Exists(_folder.PathOf("other")));
        Assert.Contains(_folder.Path, first.Out);
        Assert.Equal(0, (await serving).Status);
    }

    [Theory]
    [InlineData("--set GrpcPrt=1", "did you mean GrpcPort?")]
    [InlineData("--set Limits:MaxFeed=1", "did you mean MaxFeeds?")]
    [InlineData("--set Limits:MaxFeeds=many", "takes a whole number")]
    [InlineData("--set Limits:MaxFeeds=0", "must be above 0")]
    [InlineData("--set Limits:MaxMagnitude=NaN", "must be above 0")]
    [InlineData("--set HeartbeatInterval=15", "such as 00:00:15")]
    [InlineData("--set Insecure=maybe", "true or false")]
    [InlineData("--set MaxFeeds", "NAME=VALUE")]
    [InlineData("--host risk.example", "takes an IP address")]
    [InlineData("--host 0.0.0.0", "--insecure")]
    [InlineData("--tls-key a.pem", "need --tls-cert")]
    [InlineData("--config missing.json", "missing.json")]
    [InlineData("--log-format xml", "json")]
    public async Task A_bad_setting_is_named_before_anything_is_made(string flags, string message)
    {
        var run = await ServeAsync(new ToolRun(), flags.Split(' '));

        Assert.Equal(2, run.Status);
        Assert.Contains(message, run.Error);
        Assert.Empty(Directory.GetDirectories(_folder.Path));
    }

    [Theory]
    [InlineData("""{ "TlsCert": "a.pem" }""", "outside the sections")]
    [InlineData("""{ "RiskGrpc": { "AllowedHosts": ["a", "b"] } }""", "one value")]
    [InlineData("""{ "Logging": { "LogLevel": { "Default": "Loud" } } }""", "Warning")]
    [InlineData("{\n\"RiskGrpc\": { \"Postgres\": hunter2 } }", "not JSON at line 2")]
    public async Task A_bad_file_of_settings_is_named_and_not_quoted(string text, string message)
    {
        var run = await ServeAsync(new ToolRun(), "--config", _folder.Write("risk.json", text));

        Assert.Equal(2, run.Status);
        Assert.Contains(message, run.Error);
        Assert.DoesNotContain("hunter2", run.Error);
    }

    [Theory]
    [InlineData("Host=FOLDER;Username=risk;Password=hunter2", "cannot reach")]
    [InlineData("postgres://risk:hunter2@FOLDER/risk", "not valid")]
    public async Task A_database_from_the_environment_that_cannot_be_used_is_told_without_its_password(
        string connection, string message)
    {
        // As a host, the folder is where a Unix socket would be.
        Prerequisite.Require(!OperatingSystem.IsWindows(), "the test needs Unix sockets");
        var tool = new ToolRun { Environment = { ["RISKGRPC_POSTGRES"] = connection.Replace("FOLDER", _folder.Path) } };

        var run = await ServeAsync(tool);

        Assert.Equal(1, run.Status);
        Assert.Contains(message, run.Error);
        Assert.DoesNotContain("hunter2", run.Error);
    }

    private Task<ToolRun> ServeAsync(ToolRun tool, params string[] flags) =>
        tool.RunAsync(["serve", "--data", _folder.PathOf("data"), "--grpc-port", "0", "--http-port", "0", .. flags]);
}
