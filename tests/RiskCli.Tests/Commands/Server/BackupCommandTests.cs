using RiskGrpc.Testing;
using static RiskGrpc.Testing.Wire;

namespace RiskGrpc.Cli.Tests.Commands;

public sealed class BackupCommandTests
{
    [Fact]
    public async Task A_backup_of_a_running_server_is_served_as_it_was_then()
    {
        await using var server = await TestServer.StartAsync();
        await server.Rpc.AddAsync(Losses("desk", 1, 2, 6));
        await server.OutputOfAsync("limits set desk max 5");
        var then = await AllAboutAsync(server);
        var file = server.Scratch.PathOf("restored/riskgrpc.db");

        await ToolRun.OutputOfAsync("backup", file, "--data", server.DataDirectory);
        await server.Rpc.AddAsync(Losses("desk", 100));

        await using var restored = await TestServer.StartAsync(options => options.Data = Path.GetDirectoryName(file)!);
        Assert.Equal(then, await AllAboutAsync(restored));
        Assert.NotEqual(then, await AllAboutAsync(server));

        static async Task<string> AllAboutAsync(TestServer server) =>
            await server.OutputOfAsync("watch desk -m max --once --json")
            + await server.OutputOfAsync("limits events desk --json");
    }

    [Fact]
    public async Task A_backup_that_cannot_be_made_says_why_and_touches_no_file()
    {
        using var folder = new TemporaryDirectory();
        var (old, fresh) = (folder.Write("old.db", "precious"), folder.PathOf("new.db"));

        await ToolRun.OfAsync("backup", fresh, "--data", folder.PathOf("typo")).ShouldFail(2, "there is no store in");
        folder.Write("riskgrpc.db", new string('x', 4096));
        await ToolRun.OfAsync("backup", old, "--data", folder.Path).ShouldFail(2, "never overwrites");
        await ToolRun.OfAsync("backup", "", "--data", folder.Path).ShouldFail(2, "the name of a file");
        await ToolRun.OfAsync("backup", fresh, "--postgres", "Host=unused").ShouldFail(2, "pg_dump");
        await ToolRun.OfAsync("backup", fresh, "--data", folder.Path).ShouldFail(1, "corrupt");

        Assert.Equal("precious", File.ReadAllText(old));
        Assert.Equal(["old.db", "riskgrpc.db"], Directory.GetFiles(folder.Path).Select(Path.GetFileName).Order());
    }
}
