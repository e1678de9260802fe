using RiskGrpc.Testing;

namespace RiskGrpc.Cli.Tests;

public sealed class DispatcherTests
{
    [Theory]
    [InlineData("wacth", "unknown command \"wacth\"; did you mean watch?")]
    [InlineData("feeds", "give a command: list, create")]
    [InlineData("watch desk --jsno", "unknown option --jsno; did you mean --json?")]
    [InlineData("watch", "'FEED' missing")]
    [InlineData("watch desk --interval 5", "--interval takes a number and a unit")]
    [InlineData("watch desk --confidence 0,95", "--confidence takes a number such as")]
    [InlineData("watch desk --compare ssd", "--compare needs at least two")]
    [InlineData("watch desk --define model", "--define takes NAME=LAW")]
    [InlineData("feeds create desk --window many", "--window takes a whole number from 0, not \"many\"")]
    [InlineData("feeds create desk --window 0", "--window must be above 0")]
    [InlineData("feeds list --key-file no-such-file", "--key-file no-such-file: ")]
    [InlineData("feeds list --server ftp://127.0.0.1", "is not a server address")]
    [InlineData("limits set desk max 1,5", "THRESHOLD takes a number")]
    [InlineData("amend desk first --void", "INDEX takes a whole number")]
    [InlineData("amend desk 0", "give either --void or")]
    [InlineData("amend desk 0 --void --loss 1", "give either --void or")]
    [InlineData("watch desk --at 2025-03-14", "--at needs --once")]
    [InlineData("watch desk --once --at yesterday", "--at takes a time such as")]
    [InlineData("feeds create desk --history 0s", "--history must be above 0")]
    [InlineData("audit --since 2025-03-14 --until 2025-03-13", "--until must be after --since")]
    [InlineData("audit --csv --json", "give --csv or --json, not both")]
    [InlineData("amendments", "give a FEED, or --deleted-id")]
    [InlineData("amendments desk --deleted-id ", "--deleted-id is empty")]
    [InlineData("limits events --deleted-id 1 --follow", "--follow does not go with --deleted-id")]
    public async Task A_mistake_is_explained_without_a_stack_trace_and_exits_with_2(string line, string message)
    {
        using var nowhere = new ClosedPort();
        var run = new ToolRun { Environment = { ["RISKGRPC_SERVER"] = nowhere.Address } };

        await run.RunAsync(line.Split(' '));

        Assert.Equal((2, ""), (run.Status, run.Out));
        Assert.Contains(message, run.Error, StringComparison.Ordinal);
        Assert.DoesNotContain("System.", run.Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData]
    [InlineData("--help")]
    [InlineData("limits", "set", "--help")]
    public async Task Help_goes_to_standard_output(params string[] args) =>
        Assert.Contains("Usage:\n  riskgrpc ", await ToolRun.OutputOfAsync(args), StringComparison.Ordinal);

    [Theory]
    [InlineData("keys create --help")]
    [InlineData("--version")]
    [InlineData("proto")]
    public async Task A_pipe_with_no_reader_ends_the_tool_quietly(string line)
    {
        // The wait ends with the reader, so the pipe is closed before the tool starts.
        var script = $"exec > >(:); wait $!; exec \"$0\" {line}";
        await using var tool = ToolProcess.Start(new System.Diagnostics.ProcessStartInfo(
            Prerequisite.Program("bash"), ["-c", script, Path.Combine(AppContext.BaseDirectory, "riskgrpc")]));

        await Eventually.TrueAsync(() => tool.HasEnded);

        Assert.Equal((0, ""), (tool.ExitCode, tool.Error));
    }

    [Fact]
    public async Task A_server_that_is_not_there_is_one_line_and_exits_with_1()
    {
        using var nowhere = new ClosedPort();

        var run = await ToolRun.OfAsync("feeds", "list", "--server", nowhere.Address);

        Assert.Equal(1, run.Status);
        Assert.Matches($"^riskgrpc: the server at {nowhere.Address} is unavailable: .*riskgrpc serve.*\n$", run.Error);
    }

    [Fact]
    public async Task Proto_prints_the_contract_with_every_call()
    {
        var contract = await ToolRun.OutputOfAsync("proto");

        Assert.All(V1.RiskService.Descriptor.Methods, method => Assert.Contains($"rpc {method.Name}(", contract));
    }
}
