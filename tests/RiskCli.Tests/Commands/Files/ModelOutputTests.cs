namespace RiskGrpc.Cli.Tests.Commands;

public sealed class ModelOutputTests
{
    [Fact]
    public async Task A_stress_period_is_printed_once_with_its_dates()
    {
        const string Stress = "worst_window(self,2,mean)";
        var run = await Piped.RunAsync(
            "date,loss\n2008-09-12,1\n2008-09-15,9\n2008-09-16,5\n2008-09-17,0\n",
            $"eval - -m under({Stress},max) -m under({Stress},mean)");
        Assert.Equal(
            "loss, worst_window: 2008-09-15 to 2008-09-16, samples 1 to 2, value 7",
            Assert.Single(run.Out.ReplaceLineEndings("\n").Split('\n'), line => line.Contains("loss, ")));
    }

    [Fact]
    public async Task Unequal_weights_show_the_effective_count()
    {
        Assert.Matches(
            @"effective samples +1\.6", (await Piped.RunAsync("x,w\n1,1\n2,3\n", "eval - --weight-column w")).Out);
        Assert.DoesNotContain("effective", (await Piped.RunAsync("x\n1\n2\n", "eval - -m max")).Out);
    }

    // b is a plus 1, c equals b, d is wider than the first three, and e is the worst in both rows.
    [Fact]
    public async Task Many_columns_are_compared_in_a_matrix() => Assert.Contains(
        """
              1  2  3  4  5
        1  a     <  <  .  <
        2  b  >     =  .  <
        3  c  >  =     .  <
        4  d  .  .  .     <
        5  e  >  >  >  >
        dominated by none: a, d
        """.ReplaceLineEndings(),
        (await Piped.RunAsync("a,b,c,d,e\n1.5,2.5,2.5,-9,20\n0.5,1.5,1.5,9,30\n", "eval - --compare fsd")).Out);

    [Fact]
    public async Task The_catalogue_lists_the_models_and_describes_one()
    {
        Assert.Contains("vol_scaled(law, λ)", (await Piped.RunAsync("", "measures")).Out);
        Assert.Contains("gpd_tail(\"desk\", var(0.9))", (await Piped.RunAsync("", "measures gpd_tail")).Out);
    }
}
