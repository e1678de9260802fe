using RiskGrpc.Cli.Output;
using RiskGrpc.V1;
using Spectre.Console;

namespace RiskGrpc.Cli.Tests.Output;

public sealed class PageTests
{
    [Fact]
    public void A_name_is_neither_markup_nor_a_control_code()
    {
        var page = ReportPage.Of(new Report { Feeds = { new FeedReport { Feed = "[red]a[/]\e[2J\u202eb" } } });
        using var text = new StringWriter();
        var screen = AnsiConsole.Create(new() { Out = new AnsiConsoleOutput(text), Ansi = AnsiSupport.Yes });

        screen.Write(page.ToRenderable(width: 80));

        Assert.Contains(@"[red]a[/]\u001b[2J\u202eb", page.ToPlainText(), StringComparison.Ordinal);
        Assert.Contains(@"[red]a[/]\u001b[2J\u202eb", text.ToString(), StringComparison.Ordinal);
    }

    [Fact]
    public void Columns_line_up_in_scripts_of_double_width()
    {
        var table = new TextTable().Text("feed").Numbers("n").Row("東京", "1").Row("paris", "22");

        var text = new Page().Add(table).ToPlainText();

        Assert.Equal("feed    n\n東京    1\nparis  22\n", text.ReplaceLineEndings("\n"));
    }

    [Fact]
    public void On_a_screen_the_last_column_wraps_within_itself()
    {
        var table = new TextTable().Text("", "").Row("mean", "the sum of the losses, divided by their number");
        using var text = new StringWriter();
        var screen = AnsiConsole.Create(new() { Out = new AnsiConsoleOutput(text), Ansi = AnsiSupport.No });
        screen.Profile.Width = 36;

        screen.Write(new Page().Add(table).ToRenderable(screen.Profile.Width));

        Assert.Equal(
            "mean  the sum of the losses, divided\n      by their number\n", text.ToString().ReplaceLineEndings("\n"));
    }

    [Fact]
    public void A_report_shows_absent_values_notes_and_witnesses()
    {
        var present = new Estimate { Measure = "max", Value = 2.5 };
        var absent = new Estimate { Measure = "max", Note = "no samples" };
        var report = new Report
        {
            Feeds =
            {
                new FeedReport { Feed = "a", Count = 1200, Estimates = { present } },
                new FeedReport { Feed = "b", Estimates = { absent } },
            },
            Dominance =
            {
                new Dominance
                {
                    Comparison = new() { First = "a", Second = "b", Order = "sl(2)" },
                    Verdict = Verdict.Neither,
                    AgainstFirst = new() { Threshold = 1, First = 3, Second = 2 },
                    AgainstSecond = new() { Moment = 1, First = 4, Second = 5 },
                },
            },
        };

        Assert.Equal(
            """
                         a      b
            samples  1,200      0
            max        2.5  [1] -

            sl(2): neither a nor b is less risky
              a fails at a loss of 1: its mean squared excess over that is 3, against 2 for b
              b fails in moment 1: its mean loss is 5, against 4 for a

            [1] no samples

            """,
            ReportPage.Of(report).ToPlainText(),
            ignoreLineEndingDifferences: true);
    }

    [Theory]
    [InlineData(0.012345678, "0.0123457")]
    [InlineData(-1234567.891, "-1,234,567.89")]
    [InlineData(1e18, "1e+18")]
    [InlineData(-0.0, "0")]
    [InlineData(double.PositiveInfinity, "inf")]
    public void Numbers_are_short_but_amounts_are_whole(double value, string text) =>
        Assert.Equal(text, Formats.Number(value));
}
