using Grpc.Core;
using RiskGrpc.Testing;
using static RiskGrpc.Testing.RunningServer;
using static RiskGrpc.Testing.Wire;

namespace RiskGrpc.Cli.Tests.Commands;

public sealed class KeysCommandTests
{
    [Fact]
    public async Task A_key_works_on_a_running_server_from_its_creation_until_it_is_revoked()
    {
        await using var server = await TestServer.StartAsync();
        string[] store = ["--data", server.DataDirectory];

        string[] create = ["keys", "create", "desk", "--role", "write", "--prefix", "a/"];
        var key = (await ToolRun.OutputOfAsync([.. create, .. store])).Trim();

        using var push = server.Rpc.Push(Bearer(key));
        Assert.Matches("^rgk_[A-Za-z0-9_-]{43}$", key);
        Assert.Equal((int)StatusCode.PermissionDenied, (await push.SendAsync(null, Losses("b/x", 1))).Rejection.Code);
        Assert.NotNull((await push.SendAsync(null, Losses("a/x", 1))).Report);
        await server.Rpc.FeedAsync("a/x").FailureAsync().ShouldBe(StatusCode.Unauthenticated);
        Assert.Matches(@"desk +write +a/ +\S+Z\n", await ToolRun.OutputOfAsync(["keys", "list", .. store]));

        Assert.Contains("Revoked", await ToolRun.OutputOfAsync(["keys", "revoke", "desk", .. store]));

        await push.ResponseStream.FailureAsync().ShouldBe(StatusCode.Unauthenticated, "revoked");
        Assert.Matches(@"desk +write +a/ +\S+Z +\S+Z\n", await ToolRun.OutputOfAsync(["keys", "list", .. store]));
        Assert.Contains("already", await ToolRun.OutputOfAsync(["keys", "revoke", "desk", .. store]));
    }

    [Fact]
    public async Task Mistakes_are_named_and_make_no_key()
    {
        using var folder = new TemporaryDirectory();
        string[] store = ["--data", folder.Path];
        await ToolRun.OutputOfAsync(["keys", "create", "desk", "--role", "read", .. store]);
        (string[] Args, string Message)[] mistakes =
        [
            (["create", "desk", "--role", "admin", .. store], "there is or was a key \"desk\""),
            (["create", "other", .. store], "--role"),
            (["create", "other", "--role", "3", .. store], "read, write or admin"),
            (["create", "", "--role", "read", .. store], "name is empty"),
            (["create", "other", "--role", "read", "--prefix", "", .. store], "the prefix is empty"),
            (["revoke", "dsk", .. store], "did you mean desk?"),
            (["list", "--data", folder.PathOf("mistyped")], "there is no store"),
        ];

        foreach (var (args, message) in mistakes)
        {
            var run = await ToolRun.OfAsync(["keys", .. args]);

            Assert.Equal((2, ""), (run.Status, run.Out));
            Assert.Contains(message, run.Error);
        }

        Assert.Matches(@"^name.*\ndesk +read .*\n$", await ToolRun.OutputOfAsync(["keys", "list", .. store]));
    }
}
