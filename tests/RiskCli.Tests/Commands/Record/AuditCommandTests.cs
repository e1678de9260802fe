using RiskGrpc.Cli.Output;
using RiskGrpc.Testing;
using RiskGrpc.V1;
using static RiskGrpc.Testing.Wire;

namespace RiskGrpc.Cli.Tests.Commands;

public sealed class AuditCommandTests
{
    [Fact]
    public async Task A_raised_limit_has_its_key_and_reason_and_does_not_read_as_a_plain_recovery()
    {
        await using var server = await TestServer.StartAsync();
        await server.Rpc.AddAsync(Losses("desk", 400));
        await server.OutputOfAsync("limits set desk max 300 --reason policy");
        var key = $"--key-file {server.Scratch.Write("key", await server.CreateKeyAsync("boss", "admin"))}";

        await server.OutputOfAsync($"limits set desk max 5000 --reason waiver {key}");
        await server.OutputOfAsync($"limits delete desk max --reason =1+1 {key}");

        Assert.EndsWith(
            "recovery: max is 400, within 5000 (limit changed by key \"boss\")\n",
            await server.OutputOfAsync($"limits events desk {key}"));
        var records = await server.JsonOfAsync<AuditRecord>($"audit --prefix desk {key}");
        Assert.Equal(
            [("limit.set", "", "policy"), ("limit.set", "boss", "waiver"), ("limit.delete", "boss", "=1+1")],
            records.Select(record => (record.Action, record.Key, record.Reason)));
        Assert.Matches(
            "\n\\S+Z +boss +limit.set +desk .*300.*5,?000.* waiver\n", await server.OutputOfAsync($"audit {key}"));
        var csv = await server.OutputOfAsync($"audit --prefix desk --csv {key}");
        Assert.StartsWith("time_utc,key,action,subject,before,after,reason\n", csv);
        Assert.Matches("\n\\S+Z,\"boss\",\"limit.delete\",\"desk\",\".*\",,\"'=1\\+1\"\n$", csv);
    }

    [Fact]
    public async Task Every_page_is_printed_and_a_range_includes_its_start_but_not_its_end()
    {
        await using var server = await TestServer.StartAsync();
        var names = Enumerable.Range(0, 205).Select(i => $"desk/{i:D3}").ToList();
        await Task.WhenAll(names.Select(name => server.Rpc.CreateFeedAsync(new() { Name = name }).ResponseAsync));
        await server.OutputOfAsync("feeds create other");

        var all = await server.JsonOfAsync<AuditRecord>("audit");

        Assert.Equal([.. names, "other"], all.Select(record => record.Subject).Order(StringComparer.Ordinal));
        var last = Csv.Time(all[^1].TimeUnixNanos);
        Assert.Equal(all[^1..], await server.JsonOfAsync<AuditRecord>($"audit --since {last}"));
        Assert.Equal(all[..^1], await server.JsonOfAsync<AuditRecord>($"audit --until {last}"));
        var none = await server.RunAsync("audit --prefix nothing");
        Assert.Equal((0, "", "riskgrpc: no audit record matches\n"), (none.Status, none.Out, none.Error));
    }

    [Fact]
    public async Task A_deleted_feed_s_amendments_and_events_are_read_by_the_id_in_its_record()
    {
        await using var server = await TestServer.StartAsync();
        await server.Rpc.AddAsync(Losses("desk", 400));
        await server.OutputOfAsync("limits set desk max 300");
        await server.OutputOfAsync("amend desk 0 --loss 4 --reason typo");
        var id = Assert.Single(await server.JsonOfAsync<Feed>("feeds delete desk --reason closed")).FeedId;
        await server.Rpc.AddAsync(Losses("desk", 1));

        Assert.Matches($"feed.delete +desk .*{id}.* closed\n$", await server.OutputOfAsync("audit"));
        Assert.Matches("loss 400 to 4 .* typo\n$", await server.OutputOfAsync($"amendments --deleted-id {id}"));
        Assert.Matches(
            "^.*revision 2  desk  breach: .*\\(limit changed\\)\n.*desk  recovery: .*\\(samples amended\\)\n$",
            await server.OutputOfAsync($"limits events --deleted-id {id}"));
        var later = await server.JsonOfAsync<LimitEvent>($"limits events desk --deleted-id {id} --after 2");
        Assert.Equal(Cause.Amendment, Assert.Single(later).Cause);
        Assert.Equal("", await server.OutputOfAsync("limits events desk"));
        await server.RunAsync("amendments --deleted-id mistyped").ShouldFail(2, "mistyped");
    }

    [Fact]
    public async Task A_key_that_cannot_amend_still_writes_and_its_making_and_revoking_are_recorded()
    {
        await using var server = await TestServer.StartAsync();
        string[] store = ["--data", server.DataDirectory];
        var auditor = server.Scratch.Write("auditor", await server.CreateKeyAsync("auditor", "read"));
        string[] create = ["keys", "create", "desk", "--role", "write", "--no-amend", .. store, "--reason"];
        await ToolRun.OfAsync([.. create, new('x', 1001)]).ShouldFail(2, "the reason has 1,001 characters");
        var key = (await ToolRun.OutputOfAsync([.. create, "joined"])).Trim();

        await server.Rpc.AppendAsync(new() { Batches = { Losses("a", 1) } }, RunningServer.Bearer(key));

        await server.RunAsync($"amend a 0 --void --key-file {server.Scratch.Write("key", key)}").ShouldFail(1, "amend");
        Assert.Matches("desk +write, no-amend ", await ToolRun.OutputOfAsync(["keys", "list", .. store]));
        await ToolRun.OutputOfAsync(["keys", "revoke", "desk", "--reason", "left", .. store]);
        var records = await server.JsonOfAsync<AuditRecord>($"audit --key-file {auditor}");
        Assert.Equal(
            [("key.create", "joined"), ("key.revoke", "left")],
            records.Where(record => record.Subject == "desk").Select(record => (record.Action, record.Reason)));
    }
}
