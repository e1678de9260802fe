using RiskGrpc.Testing;

namespace RiskGrpc.Cli.Tests.Commands;

public sealed class PushCommandTests : IAsyncLifetime
{
    private TestServer _server = null!;

    public async ValueTask InitializeAsync() => _server = await TestServer.StartAsync();

    public ValueTask DisposeAsync() => _server.DisposeAsync();

    [Fact]
    public async Task Dates_become_times_and_each_named_column_is_sent()
    {
        var file = Write("Date;P&L;w;desk;rest\n16.01.2024;1.234,5;2;fx;7\n15.01.2024;(3,0);1;rates;-8\n");
        await _server.OutputOfAsync(
            $"push {file} --feed f --kind pnl --weight-column w --state-column desk --background-column rest");
        Assert.Equal(
            [new(3, 1, 1705276800_000000000, "rates", 8), new(-1234.5, 2, 1705363200_000000000, "fx", -7)],
            await _server.SamplesAsync("f"));
    }

    [Fact]
    public async Task Run_again_it_adds_only_the_new_rows()
    {
        var line = $"push {Write("close\n100\n50\n")} --feed f --kind price";
        await _server.OutputOfAsync(line);
        Assert.StartsWith("pushed 0 samples", await _server.OutputOfAsync(line));
        Write("close\n100\n50\n100\n");
        await _server.RestartAsync();
        Assert.Equal(
            "pushed 1 sample of \"close\" (--kind price) to feed \"f\"; 1 had been pushed before; its window holds 2\n",
            await _server.OutputOfAsync(line));
        Assert.Equal([0.5, -1], await _server.LossesAsync("f"));
    }

    [Theory]
    [InlineData("loss\n1\n7\n3\n4\n", "this does not begin with them")]
    [InlineData("loss\n1\n2\n", "this has only 2")]
    public async Task A_file_whose_beginning_has_changed_is_refused_unless_it_has_another_producer(
        string changed, string message)
    {
        await _server.OutputOfAsync($"push {Write(Piped.Counting(3))} --feed f");
        var run = await _server.RunAsync($"push {Write(changed)} --feed f");
        Assert.Equal((2, 3), (run.Status, await _server.TotalAsync("f")));
        Assert.Contains(message, run.Error);
        await _server.OutputOfAsync($"push {Write("loss\n9\n")} --feed f --producer tuesday");
        Assert.Equal([1, 2, 3, 9], await _server.LossesAsync("f"));
    }

    [Fact]
    public async Task A_renamed_copy_of_a_dated_file_is_refused_unless_a_producer_is_named()
    {
        const string Text = "date,loss\n2024-01-15,5\n2024-01-16,7\n";
        await _server.OutputOfAsync($"push {Write(Text)} --feed f");
        var line = $"push {_server.Scratch.Write("copy.csv", Text + "2024-01-17,9\n")} --feed f";
        var run = await _server.RunAsync(line);
        Assert.Equal((2, 2), (run.Status, await _server.TotalAsync("f")));
        Assert.Contains("--producer losses.csv adds only the rows after them", run.Error);

        await _server.OutputOfAsync($"{line} --producer losses.csv");
        await _server.OutputOfAsync($"{line} --producer again");
        Assert.Equal([5, 7, 9, 5, 7, 9], await _server.LossesAsync("f"));
    }

    [Theory]
    [InlineData("", 2, "already holds the last rows", 4)]
    [InlineData(" --window 3", 2, "already holds the last rows", 4)]
    [InlineData(" --window 1", 0, "it cannot be told whether they were pushed before", 6)]
    public async Task An_old_copy_of_a_file_that_has_grown_is_refused_while_the_window_shows_its_rows(
        string window, int status, string message, int total)
    {
        const string Old = "date,loss\n2024-01-15,5\n2024-01-16,7\n";
        await _server.OutputOfAsync($"feeds create f{window}");
        await _server.OutputOfAsync($"push {Write(Old + "2024-01-17,9\n2024-01-18,2\n")} --feed f");

        var run = await _server.RunAsync($"push {_server.Scratch.Write("copy.csv", Old)} --feed f");

        Assert.Contains(message, run.Error);
        Assert.Equal((status, total), (run.Status, await _server.TotalAsync("f")));
    }

    [Fact]
    public async Task A_shorter_file_with_the_same_dates_and_another_loss_is_no_copy()
    {
        await _server.OutputOfAsync($"push {Write("date,loss\n2024-01-15,5\n2024-01-16,7\n2024-01-17,9\n")} --feed f");
        var other = _server.Scratch.Write("other.csv", "date,loss\n2024-01-15,6\n2024-01-16,7\n");

        Assert.Equal("", (await _server.RunAsync($"push {other} --feed f")).Error);
        Assert.Equal([5, 7, 9, 6, 7], await _server.LossesAsync("f"));
    }

    [Theory]
    [InlineData("loss\n5\n7\n", "loss\n5\n7\n")]
    [InlineData("date,loss\n2024-01-15,5\n2024-01-16,7\n", "date,loss\n2024-02-15,5\n2024-02-16,7\n")]
    public async Task The_same_losses_without_dates_or_on_other_dates_are_no_copy(string first, string second)
    {
        await _server.OutputOfAsync($"push {Write(first)} --feed f");
        await _server.OutputOfAsync($"push {_server.Scratch.Write("other.csv", second)} --feed f");
        Assert.Equal([5, 7, 5, 7], await _server.LossesAsync("f"));
    }

    [Fact]
    public async Task A_bad_row_at_the_end_of_a_long_file_stops_it_before_anything_is_sent()
    {
        await _server.RunAsync($"push {Write(Piped.Counting(10_000) + "oops\n")} --feed f").ShouldFail(2, "line 10002");
        Assert.Equal(0, await _server.TotalAsync("f"));
    }

    [Fact]
    public async Task Killed_in_the_middle_and_run_again_it_adds_each_row_once()
    {
        var rows = LongForm.Choose(40_000, 2_000_000);
        var file = Write(Piped.Counting(rows));
        await using var proxy = new FaultyProxy(_server.GrpcAddress);
        string[] arguments = ["push", "-", "--feed", "f", "--producer", "losses.csv", "--server", proxy.Address];
        await using (var tool = ToolProcess.Start(arguments))
        {
            // The pipe holds the process half way, and it never learns that its last batches were stored.
            var text = Piped.Counting(rows / 2);
            var first = Piped.Counting(10).Length;
            await tool.Input.WriteAsync(text[..first]);
            await Eventually.TrueAsync(async () => await _server.TotalAsync("f") == 10);
            proxy.StallResponses();
            var writing = Task.Run(() => Record.Exception(() => tool.Input.Write(text[first..])));
            await Eventually.TrueAsync(async () => await _server.TotalAsync("f") > 10);
            await tool.KillAsync();
            await writing;
        }

        // A batch that was on its way may be stored after the next run has asked, which refuses that run.
        await _server.RestartAsync();
        Assert.Contains("had been pushed before", await _server.OutputOfAsync($"push {file} --feed f"));
        Assert.Equal(Enumerable.Range(1, rows).Select(n => (double)n), await _server.LossesAsync("f"));
    }

    [Fact]
    public async Task A_followed_pipe_sends_each_line_as_it_comes_and_outlasts_a_restart()
    {
        using var pipe = new OpenPipe("loss\n1\n");
        var pushing = new ToolRun { Input = pipe.Input }.RunAsync(_server, "push - --feed f");
        await Eventually.TrueAsync(async () => await _server.TotalAsync("f") == 1);
        await _server.StopAsync();
        pipe.Write("2\n");
        await _server.RestartAsync();
        await Eventually.TrueAsync(async () => await _server.TotalAsync("f") == 2);
        pipe.Write("3");
        pipe.Dispose();
        var run = await pushing;
        Assert.Equal(0, run.Status);
        Assert.Contains("line 4 has no line end", run.Error);
        Assert.Equal([1, 2, 3], await _server.LossesAsync("f"));
    }

    [Fact]
    public async Task Ctrl_C_ends_a_silent_pipe_and_its_producer_resumes()
    {
        using var pipe = new OpenPipe(Piped.Counting(2));
        using var interruption = new CancellationTokenSource();
        var pushing = new ToolRun { Input = pipe.Input, Interruption = interruption.Token }
            .RunAsync(_server, "push - --feed f --producer p");
        await Eventually.TrueAsync(async () => await _server.TotalAsync("f") == 2);
        await interruption.CancelAsync();
        Assert.Equal(1, (await pushing).Status);
        Assert.Contains("stopped after 2 samples; run it again", (await pushing).Error);
        await Piped.From(Piped.Counting(3)).RunAsync(_server, "push - --feed f --producer p");
        Assert.Equal([1, 2, 3], await _server.LossesAsync("f"));
    }

    [Fact]
    public async Task A_pipe_delivers_what_came_before_a_bad_line_and_nothing_after_it()
    {
        using var pipe = new OpenPipe("loss\n1\n2\noops\n3\n");
        var run = await new ToolRun { Input = pipe.Input }.RunAsync(_server, "push - --feed f");
        Assert.Equal(2, run.Status);
        Assert.Contains("line 4, column \"loss\"", run.Error);
        Assert.Equal([1, 2], await _server.LossesAsync("f"));
    }

    [Fact]
    public async Task A_refusal_names_its_line_and_ends_the_wait_for_a_pipe()
    {
        await _server.OutputOfAsync("feeds create f --duration 1d");
        using var pipe = new OpenPipe("date,loss\n2024-01-15,1\n\n2200-01-01,2\n");
        var run = await new ToolRun { Input = pipe.Input }.RunAsync(_server, "push - --feed f");
        Assert.Equal(2, run.Status);
        Assert.Contains("line 4: feed \"f\"", run.Error);
    }

    [Fact]
    public async Task A_breach_is_told()
    {
        await _server.OutputOfAsync("feeds create f");
        await _server.OutputOfAsync("limits set f mean 4");
        var run = await _server.RunAsync($"push {Write("loss\n5\n")} --feed f");
        Assert.Equal((0, "riskgrpc: breach: mean is 5, above 4\n"), (run.Status, run.Error));
    }

    [Fact]
    public async Task A_file_is_always_cut_at_the_same_rows_so_its_limit_events_repeat()
    {
        // Rows alternate around the limit, so a cut anywhere else would soon give other events.
        var rows = Enumerable.Range(1, 6 * 4096).Select(n => n % 8192 == 4096 ? 9 : n % 4096 == 0 ? 0 : n % 2 * 9);
        await _server.OutputOfAsync("feeds create f --window 1");
        await _server.OutputOfAsync("limits set f max 4");
        var run = await _server.RunAsync($"push {Write($"loss\n{string.Join('\n', rows)}\n")} --feed f");
        Assert.Equal(
            [true, false, true, false, true, false],
            run.Error.TrimEnd().Split('\n').Select(line => line.Contains("breach:", StringComparison.Ordinal)));
    }

    [Fact]
    public async Task A_long_file_fills_a_feed_for_each_value_and_each_resumes_by_itself()
    {
        const string Text = "desk,close\nrates,100\nfx,10\nrates,50\nfx,20\n";
        var line = $"push {Write(Text)} --feed d/ --feed-column desk --kind price";
        await _server.OutputOfAsync(line);
        Write(Text + "new,4\nfx,10\nnew,3\n");
        Assert.Equal(3, (await _server.OutputOfAsync(line)).Count(letter => letter == '\n'));
        Assert.Equal([0.5], await _server.LossesAsync("d/rates"));
        Assert.Equal([-1, 0.5], await _server.LossesAsync("d/fx"));
        Assert.Equal([0.25], await _server.LossesAsync("d/new"));

        Write(Text + "new,4\nfx,11\nnew,3\nrates,25\n");
        Assert.Contains("feed \"d/fx\" has 2 samples", (await _server.RunAsync(line)).Error);
        Assert.Equal(1, await _server.TotalAsync("d/rates"));
    }

    [Fact]
    public async Task A_pipe_may_name_a_new_feed_at_any_time_and_skip_its_bad_lines()
    {
        using var pipe = new OpenPipe("desk,loss\na,1\n");
        var pushing = new ToolRun { Input = pipe.Input }
            .RunAsync(_server, "push - --feed d/ --feed-column desk --on-error skip");
        await Eventually.TrueAsync(async () => await _server.TotalAsync("d/a") == 1);
        pipe.Write("a,oops\nb,2\n,5\na,3\n");
        pipe.Dispose();
        var run = await pushing;
        Assert.Equal(0, run.Status);
        Assert.Matches("(?s)skipped: .*line 3, .*skipped: .*line 5, .*skipped 2 bad lines in all", run.Error);
        Assert.Equal([1, 3], await _server.LossesAsync("d/a"));
        Assert.Equal([2], await _server.LossesAsync("d/b"));
    }

    [Fact]
    public async Task A_row_that_the_server_refuses_is_skipped_too_and_its_producer_can_resume()
    {
        const string Text = "date,desk,loss\n2024-01-15,a,1\n2024-01-15,b,2\n2200-01-01,b,3\n2024-01-16,b,4\n";
        const string Line = "push - --feed d/ --feed-column desk --order file --producer p --on-error skip";
        await _server.OutputOfAsync("feeds create d/b --duration 30d");
        using var pipe = new OpenPipe(Text);
        var pushing = new ToolRun { Input = pipe.Input }.RunAsync(_server, Line);
        await Eventually.TrueAsync(async () => await _server.TotalAsync("d/b") == 2);
        pipe.Write("2200-01-02,b,5\n");
        pipe.Dispose();

        var run = await pushing;

        Assert.Equal(0, run.Status);
        Assert.Matches("(?s)line 4: the server refused it: .*line 6: .*skipped 2 bad lines in all", run.Error);
        var again = Text + "2200-01-02,b,5\n2024-01-17,b,6\n";
        Assert.Contains("--skip-lines", (await Piped.From(again).RunAsync(_server, Line)).Error);
        Assert.Equal(0, (await Piped.From(again).RunAsync(_server, $"{Line} --skip-lines 4")).Status);
        Assert.Equal([1], await _server.LossesAsync("d/a"));
        Assert.Equal([2, 4, 6], await _server.LossesAsync("d/b"));
    }

    [Fact]
    public Task A_file_may_not_skip_bad_lines() =>
        _server.RunAsync($"push {Write("loss\n1\n")} --feed f --on-error skip").ShouldFail(2, "is for a pipe");

    private string Write(string text) => _server.Scratch.Write("losses.csv", text);
}
