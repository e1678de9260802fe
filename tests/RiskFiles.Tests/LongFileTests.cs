namespace RiskGrpc.Files.Tests;

public sealed class LongFileTests
{
    private const string ByDay = "date,desk,ccy,x\n"
        + "2024-01-15,rates,EUR,100\n2024-01-15,fx,USD,10\n2024-01-16,rates,USD,50\n2024-01-16,fx,EUR,20\n";

    private const string ByDesk = "symbol,date,x\n"
        + "A,2024-01-15,100\nA,2024-01-16,50\nB,2024-01-15,10\nB,2024-01-16,20\n";

    [Theory]
    [InlineData("--where desk=fx", new[] { 10.0, 20 })]
    [InlineData("--where DESK=fx --where ccy=EUR", new[] { 20.0 })]
    [InlineData("--where desk=fx --where desk=rates --where ccy=EUR", new[] { 100.0, 20 })]
    [InlineData("--where date=2024-01-16", new[] { 50.0, 20 })]
    [InlineData("--where desk=rates --kind price", new[] { 0.5 })]
    public void Where_keeps_the_rows_that_have_one_of_the_values_in_each_column(string flags, double[] losses) =>
        Assert.Equal(losses, Reading.Of(ByDay, flags).Losses);

    [Fact]
    public void The_rows_that_where_leaves_out_are_not_judged() => Assert.Equal(
        [1, 2], Reading.Of("book,x\n7,1\n8,oops\nTotal,3\n7,2", "--where book=7").Losses);

    [Theory]
    [InlineData(ByDay, "--where desk=FX", "no row has \"FX\" in \"desk\", which holds \"rates\", \"fx\"")]
    [InlineData(ByDay, "--where desk=fx --where desk=ratse", "no row has \"ratse\"")]
    [InlineData(ByDay, "--where desk=fx --where x=100", "no row meets every --where at once")]
    [InlineData(ByDay, "--where desk", "--where takes COLUMN=VALUE")]
    [InlineData(ByDay, "--feed-column dsk", "did you mean desk?")]
    [InlineData(ByDay + "2024-01-17,,EUR,1", "--feed-column desk", "line 6, column \"desk\": --feed-column needs")]
    [InlineData(ByDay + "2024-01-17,x,fx,EUR,1", "--where desk=fx", "line 6: 5 cells")]
    [InlineData(ByDesk + "A,2024-01-14,1", "--feed-column symbol", "is out of order after \"2024-01-16\" on line 3")]
    [InlineData("desk,x\n,1\n,2", "--feed-column desk", "no row has one in \"desk\"")]
    [InlineData(ByDesk, "", "--feed-column symbol reads each value apart")]
    public void A_mistake_is_named(string text, string flags, string message) =>
        Assert.Contains(message, Reading.Refusal(text, flags));

    [Theory]
    [InlineData(ByDay, "desk")]
    [InlineData(ByDesk, "symbol")]
    [InlineData("s,date,x\nA,2024-01-16,50\nA,2024-01-15,100\nB,2024-01-16,20\nB,2024-01-15,10\n", "s")]
    public void Order_and_returns_work_within_each_feed(string text, string column) => Assert.Equal(
        [(0, 0.5), (1, -1)],
        Reading.Of(text, $"--feed-column {column} --kind price").Rows
            .Select(row => (row.Group, row.Losses[0])).Order());

    [Theory]
    [InlineData(ByDay, "", "line 2 and line 3 share a date, and differ in \"desk\", but were pooled")]
    [InlineData(ByDay, "", "--feed-column desk reads each value apart, and --where desk=rates reads only one")]
    [InlineData(ByDesk, "--order date", "line 3 and line 4 turn back in time, and differ in \"symbol\"")]
    [InlineData("ticker,x\nA,5\nA,6\nB,7", "--kind price", "differ in \"ticker\", but returns were taken")]
    [InlineData("desk,x\nfx,1\nFX,2", "--where desk=fx", "--where left out \"FX\", first on line 3")]
    [InlineData("desk,x\nfx,1\nFX,2", "--feed-column desk", "\"fx\" and \"FX\" are kept apart")]
    [InlineData("desk,x\ncaf\u00e9,1\ncafe\u0301,2", "--feed-column desk", "are kept apart")]
    public void Rows_of_several_series_are_not_pooled_in_silence(string text, string flags, string note) =>
        Assert.Contains(note, Reading.Of(text, flags).Notes);

    [Theory]
    [InlineData("--feed-column desk")]
    [InlineData("--where desk=fx")]
    public void Rows_that_are_told_apart_get_no_note(string flags) => Assert.Equal("", Reading.Of(ByDay, flags).Notes);
}
