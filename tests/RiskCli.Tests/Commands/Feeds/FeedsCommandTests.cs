using System.Security.Cryptography.X509Certificates;
using Google.Protobuf.WellKnownTypes;
using RiskGrpc.Testing;
using RiskGrpc.V1;
using static RiskGrpc.Testing.Wire;

namespace RiskGrpc.Cli.Tests.Commands;

public sealed class FeedsCommandTests
{
    [Fact]
    public async Task A_feed_is_created_shown_listed_and_deleted()
    {
        await using var server = await TestServer.StartAsync();
        Assert.Contains("there are no feeds yet", (await server.RunAsync("feeds list")).Error);

        var created = await server.OutputOfAsync("feeds create desk --window 2 --duration 1.5h --half-life 10");
        await server.Rpc.AddAsync(Losses("desk", 1, 2, 3), Losses("other", 4));

        Assert.Equal(
            "feed \"desk\" keeps the latest 2 samples within 90m of the newest, with a half-life of 10\n", created);
        var feed = Assert.Single(await server.JsonOfAsync<Feed>("feeds show desk"));
        var duration = TimeSpan.FromMinutes(90).ToDuration();
        Assert.Equal(new FeedSettings { WindowCount = 2, WindowDuration = duration, HalfLife = 10 }, feed.Settings);
        Assert.Matches("samples +2\ntotal +3\nrevision +1\n", await server.OutputOfAsync("feeds show desk"));
        Assert.Matches("\ndesk +2 +3 .*\nother +1 +1  every sample\n$", await server.OutputOfAsync("feeds list"));
        Assert.Equal([feed], await server.JsonOfAsync<Feed>("feeds list --prefix d"));
        Assert.Equal("deleted feed \"desk\" and its 2 samples\n", await server.OutputOfAsync("feeds delete desk"));
        Assert.Equal("other", Assert.Single(await server.JsonOfAsync<Feed>("feeds list")).Name);
    }

    [Fact]
    public async Task What_the_server_finds_invalid_exits_with_2_and_its_own_limit_with_1()
    {
        await using var server = await TestServer.StartAsync(options => options.Limits.MaxFeeds = 2);
        await server.OutputOfAsync("feeds create desk --significant-digits 3 --in-memory");
        await server.OutputOfAsync("feeds create desk --significant-digits 3 --in-memory");

        await server.RunAsync("feeds create desk --window 5").ShouldFail(2, "\"desk\"");
        await server.RunAsync("feeds create both --significant-digits 3 --window 5").ShouldFail(2, "window");
        await server.RunAsync("feeds create a\u001b[2Jb").ShouldFail(2, "control");
        await server.RunAsync("feeds show dsek").ShouldFail(2, "\"dsek\"");
        await server.RunAsync("feeds delete dsek").ShouldFail(2, "\"dsek\"");
        await server.OutputOfAsync("feeds create second");
        await server.RunAsync("feeds create third").ShouldFail(1, "limit is 2");
    }

    [Fact]
    public async Task A_key_comes_from_a_file_or_the_environment_and_a_refused_one_exits_with_1()
    {
        await using var server = await TestServer.StartAsync();
        var (writer, reader) = (await server.CreateKeyAsync("w", "write"), await server.CreateKeyAsync("r", "read"));
        var file = server.Scratch.Write("key", $"{writer}\n");

        await server.RunAsync("feeds create desk").ShouldFail(1, "RISKGRPC_KEY");
        await Reader().RunAsync(server, "feeds create desk").ShouldFail(1, "write");
        Assert.Equal(0, (await Reader().RunAsync(server, $"feeds create desk --key-file {file}")).Status);
        Assert.Contains("desk", (await Reader().RunAsync(server, "feeds list")).Out);

        ToolRun Reader() => new() { Environment = { ["RISKGRPC_KEY"] = reader } };
    }

    [Fact]
    public async Task Certificates_are_checked_in_both_directions()
    {
        using var folder = new TemporaryDirectory();
        var authority = new TestAuthority();
        var root = authority.WriteRoot(folder);
        await using var server = await TestServer.StartAsync(options =>
            ((options.TlsCert, options.TlsKey), options.TlsClientCa) = (authority.WriteServer(folder), root));
        var client = authority.IssueClient();
        var certificate = folder.Write("client.crt", client.ExportCertificatePem());
        var key = folder.Write("client.key", client.GetECDsaPrivateKey()!.ExportPkcs8PrivateKeyPem());
        var identity = $"--client-cert {certificate} --client-key {key}";

        await server.OutputOfAsync($"feeds create desk --ca-cert {root} {identity}");

        await Task.WhenAll(
            server.RunAsync($"feeds list {identity}").ShouldFail(1, "TLS failed"),
            server.RunAsync($"feeds list --ca-cert {root}").ShouldFail(1, "need a client certificate"),
            new ToolRun().RunAsync(["feeds", "list", "--server", server.GrpcAddress.Authority])
                .ShouldFail(1, "need an https:// address"),
            server.RunAsync($"feeds list --ca-cert {key}").ShouldFail(2, "no PEM certificate"));
    }
}
