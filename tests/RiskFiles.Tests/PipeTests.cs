using RiskGrpc.Files.Input;
using RiskGrpc.Testing;

namespace RiskGrpc.Files.Tests;

public sealed class PipeTests
{
    [Theory]
    [InlineData("5\n", "7\n")]
    [InlineData("5\r", "7\r")]
    [InlineData("Report\n\nDate;Loss\n15.01.2024;5\n", "16.01.2024;7,0\n")]
    [InlineData("{\"loss\": 5}\n", "{\"loss\": 7}\n")]
    public void A_followed_pipe_gives_each_row_without_waiting_for_the_next(string first, string second)
    {
        using var pipe = new OpenPipe(first);
        using var file = Reading.Open(pipe.Input, "", needsTimes: true, follow: true);
        using var rows = file.Read().GetEnumerator();
        Assert.True(rows.MoveNext() && rows.Current.Losses is [5]);
        pipe.Write(second);
        Assert.True(rows.MoveNext() && rows.Current.Losses is [7]);
        pipe.Dispose();
        Assert.False(rows.MoveNext());
    }

    [Theory]
    [InlineData("a;b\nx;1.5\n", "x;2,5\n", "line 3, column \"b\": \"2,5\" does not fit the decimal point")]
    [InlineData("a;b\nx;1\n", "x;2,500\n", "line 3, column \"b\": \"2,500\" is 2500 with --decimal point")]
    [InlineData("2024-01-16,1\n", "2024-01-15,2\n", "line 2, column \"column 1\": \"2024-01-15\" is out of order")]
    [InlineData("01/01/2024,1\n", "01/02/2024,2\n", "--date-order")]
    public void A_followed_pipe_stops_at_a_line_that_contradicts_its_first_rows(
        string first, string second, string message)
    {
        using var pipe = new OpenPipe(first);
        using var file = Reading.Open(pipe.Input, "", needsTimes: true, follow: true);
        using var rows = file.Read().GetEnumerator();
        Assert.True(rows.MoveNext());
        pipe.Write(second);
        Assert.Contains(message, Assert.Throws<InputException>(() => rows.MoveNext()).Message);
    }

    [Theory]
    [InlineData("date,a\n2024-01-15,1.5\n", "2024-01-16,oops", "2024-01-17,7")]
    [InlineData("date,a\n2024-01-15,1.5\n", "2030-01-01,oops", "2024-01-17,7")]
    [InlineData("date,a\n2024-01-15,1.5\n", "2024-01-14,2", "2024-01-17,7")]
    [InlineData("date,a\n2024-01-15,1.5\n", "2024-01-16,1,250", "2024-01-17,7")]
    [InlineData("date,a\n2024-01-15,1.5\n", "2024-01-16,\"2", "2024-01-17,7")]
    [InlineData("date,a\n2024-01-15,1.5\n", "Total,1.5", "2024-01-17,7")]
    [InlineData("date,a\n2024-01-15,1.5\n", "connection lost", "2024-01-17,7")]
    [InlineData("\n{\"a\": 1.5}\n", "{\"a\": ", "{\"a\": 7}")]
    [InlineData("\n{\"a\": 1.5}\n", "{\"a\": 1, \"a\": 2}", "{\"a\": 7}")]
    public void A_bad_line_can_be_reported_once_and_skipped(string first, string bad, string last)
    {
        foreach (var arrivesLater in new[] { true, false })
        {
            var (rest, reports) = ($"{bad}\n{last}\n", new List<string>());
            using var pipe = new OpenPipe(arrivesLater ? first : first + rest);
            using var file = Reading.Open(pipe.Input, "", needsTimes: true, follow: true, reports.Add);
            pipe.Write(arrivesLater ? rest : "");
            Assert.Equal([1.5, 7], file.Read().Take(2).Select(row => row.Losses[0]));
            Assert.Contains("line 3", Assert.Single(reports));
        }
    }

    [Fact]
    public void The_rows_that_where_wants_may_come_after_a_pipe_has_been_opened()
    {
        using var pipe = new OpenPipe("desk,a\nrates,5\n");
        using var file = Reading.Open(pipe.Input, "--where desk=fx", needsTimes: true, follow: true);
        pipe.Write("fx,7\n");
        Assert.Equal([7], file.Read().First().Losses);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_pipe_that_ends_is_read_as_a_file_is(bool follow)
    {
        var pipe = new OpenPipe("Date;Loss\n2024-01-16;1,250\n2024-01-15;0,5\n");
        pipe.Dispose();
        using var file = Reading.Open(pipe.Input, "", needsTimes: true, follow);
        Assert.Equal([0.5, 1.25], file.Read().Select(row => row.Losses[0]));
    }

    [Fact]
    public void A_pipe_too_long_for_memory_is_read_whole()
    {
        var padding = new string('x', 4000);
        var pipe = new OpenPipe(string.Concat(Enumerable.Range(0, 1100).Select(n => $"{n}.5,{padding}\n")));
        pipe.Dispose();
        using var file = Reading.Open(pipe.Input, "", needsTimes: false, follow: false);
        Assert.Equal(Enumerable.Range(0, 1100).Select(n => n + 0.5), file.Read().Select(row => row.Losses[0]));
    }
}
