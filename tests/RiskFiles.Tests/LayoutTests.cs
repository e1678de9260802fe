namespace RiskGrpc.Files.Tests;

public sealed class LayoutTests
{
    private const string Dated = "2024-01-15,1.5\n2024-01-16,-2\n2024-01-17,30\n";

    [Theory]
    [InlineData("Date,Loss\n" + Dated)]
    [InlineData("Desk report\nIn USD, unaudited\n\nDate,Loss\n" + Dated + "\nSource: ledger\n")]
    [InlineData("Exported,2024-02-01\nRows,3\nDate,Loss\n" + Dated)]
    [InlineData("Date,Loss\n,(USD)\n" + Dated + ",\n,\n")]
    [InlineData("Date,Loss\n\n" + Dated + "\nGenerated on February 1, 2024\n")]
    [InlineData("Price,Loss\nTicker,XYZ\nDate,\n" + Dated)]
    [InlineData(",Rates\nDate,Loss\n" + Dated)]
    [InlineData("# Date,Loss\n" + Dated + "# done\n")]
    [InlineData("```csv\nDate,Loss\n" + Dated + "```\n")]
    [InlineData("Date,Loss\n2024-01-15,1.5\n\n   \nDate,Loss\n2024-01-16,-2\n2024-01-17,30")]
    [InlineData("Date,Loss,\n2024-01-15,1.5,\n2024-01-16,-2,\n2024-01-17,30,\n")]
    [InlineData("Loss,Date\n1.5,2024-01-15\n-2,2024-01-16\n30,2024-01-17\n")]
    [InlineData("| Date | Loss |\n|---|--:|\n| 2024-01-15 | 1.5 |\n| 2024-01-16 | -2 |\n| 2024-01-17 | 30 |\n")]
    [InlineData("Date,Loss\n20240115,1.5\n20240116,-2\n20240117,30\n")]
    [InlineData(",Loss\n199701,1.5\n199702,-2\n199703,30\n")]
    [InlineData("Year,Loss\n2021,1.5\n2022,-2\n2023,30\n")]
    [InlineData(",Loss\n0,1.5\n1,-2\n2,30\n")]
    [InlineData("Trade ID,Loss\n907,1.5\n13,-2\n55,30\n")]
    [InlineData("k,Loss\n1,1.5\n2,-2\n3,30\n(3 rows)\n")]
    [InlineData("Loss\n1.5\n-2\n30\n\nunaudited\n")]
    [InlineData("Report\nLoss\n(USD)\n1.5\n-2\n30\nSource: ledger\n")]
    [InlineData("Notional,1000000\n\nDesk,Loss\nA,1.5\nB,-2\nC,30\n")]
    [InlineData("Desk,Loss,Comment\n\"Rates, EU\",1.5,\"two\nlines\"\n\"Alpha\" desk,-2,a;b\nC,30,Total recall\n")]
    [InlineData("// exported today\n{\"Loss\": 1.5}\n{\"Loss\": -2}\n# checked\n{\"Loss\": 30}\n")]
    [InlineData("Loss,weight\n1.5,0.2\n-2,0.3\n30,0.5\n")]
    public void The_losses_are_found_among_whatever_surrounds_them(string text)
    {
        var reading = Reading.Of(text);
        Assert.Equal(["Loss"], reading.Columns);
        Assert.Equal([1.5, -2, 30], reading.Losses);
    }

    [Theory]
    [InlineData("1.5\n-2\n30", "column 1")]
    [InlineData("NA\n1.5\n-2\n30", "column 1")]
    [InlineData(Dated, "column 2")]
    [InlineData(",0\n0,1.5\n1,-2\n2,30", "0")]
    [InlineData("Date,2024\n" + Dated, "2024")]
    [InlineData("Date,\"Loss\nin\tUSD \"\n" + Dated, "Loss in USD")]
    public void A_column_has_a_name_even_without_a_plain_header(string text, string name)
    {
        var reading = Reading.Of(text);
        Assert.Equal([name], reading.Columns);
        Assert.Equal([1.5, -2, 30], reading.Losses);
    }

    [Theory]
    [InlineData("Loss\n1\n2\n3", "Loss")]
    [InlineData("Loss,Other\n1,5\n2,6\n3,7", "Loss|Other")]
    [InlineData("Date,Time decay,Loss to date\n2024-01-15,45000,45001", "Time decay|Loss to date")]
    [InlineData("Desk,2023,2024\nA,5,6\nB,7,8", "2023|2024")]
    [InlineData(
        "Price,Close,Close,Open,Open\nTicker,A,B,A,B\nDate,,,,\n2024-01-15,1,2,3,4", "Close A|Close B|Open A|Open B")]
    [InlineData("x,x\n5,6", "x (column 1)|x (column 2)")]
    public void By_default_every_column_of_values_is_read(string text, string names) =>
        Assert.Equal(names.Split('|'), Reading.Of(text).Columns);

    [Theory]
    [InlineData("loss")]
    [InlineData("\" LOSS \"")]
    [InlineData("3")]
    public void A_column_is_chosen_in_any_letter_case_or_by_position(string name) =>
        Assert.Equal([7], Reading.Of("Date,Other, Loss \n2024-01-15,5,7", $"--column {name}").Losses);

    [Theory]
    [InlineData("", "", "there is no data")]
    [InlineData("Date,Loss\n", "", "a header but no data")]
    [InlineData("Date,Loss\n" + Dated, "--column Los", "no column \"Los\"; did you mean Loss?")]
    [InlineData("x,x\n5,6", "--column x", "could be any of")]
    [InlineData("Date,Loss\n" + Dated + "Total,29.5", "", "line 5: \"Total\" marks a total")]
    [InlineData("Desk,Loss\nA,1\nSubtotal:,1\nB,2", "", "line 3: \"Subtotal:\" marks a total")]
    [InlineData("Desk,Loss\nA,1\nB,2\nRates total,3", "", "line 4: \"Rates total\" marks a total")]
    [InlineData("Desk,Loss\nA,1\nB,2\n\nStd. dev.,0.7", "", "line 5: \"Std. dev.\" marks a total")]
    [InlineData(",Loss\n202312,1\n\nBy year\n,Loss\n2023,9", "", "line 5: the header stands here again")]
    [InlineData("Desk,Loss\nA,1\n\nDesk,Loss\nA,9", "", "line 4: the header stands here again")]
    [InlineData("Date,Loss\n" + Dated + "\nHedged\nDate,Loss\n" + Dated, "", "second table began; --skip-lines 6-")]
    [InlineData("Date,Loss\n" + Dated + "\nDay,Fee\n" + Dated, "", "line 6: another header stands here")]
    [InlineData("A,A,B\nx,y,x\n1,2,3", "--column z", "The header has several rows")]
    [InlineData("date,ticker,pnl\n2024-01-15,A,1\n2024-01-15,TOTAL,1", "", "\"TOTAL\" marks a total")]
    [InlineData("date,desk,pnl\n2024-01-15,FX,1\n2024-01-15,SUM,1", "", "\"SUM\" marks a total")]
    [InlineData("Close,Volume\n5,1\n6,0", "--kind price", "--column chooses the columns of prices")]
    [InlineData("<html><table><tr><td>5</td></tr></table></html>", "", "this is HTML or XML")]
    [InlineData("Date,Loss\n" + Dated + ",29.5", "", "line 5, column \"Date\": the row has no date")]
    [InlineData(",Loss\n0,5\n1,6\n2,7\nAll,18", "", "line 5: \"All, 18\" has no row number")]
    [InlineData("Date,Loss\n" + Dated + "2024-01-18,1,250.5", "", "line 5: 3 cells in a table of 2 columns")]
    [InlineData("Date,Loss\n" + Dated + "see below\n2024-01-18,1", "", "line 5, column \"Date\": \"see below\"")]
    [InlineData("Date,Loss\n2024-01-12,pending\n" + Dated, "", "line 2, column \"Loss\": \"pending\"")]
    [InlineData("Date,Loss\n" + Dated + "2024-01-18,to be confirmed", "", "line 5, column \"Loss\"")]
    [InlineData("Loss\npending\n1\n2", "", "line 2, column \"Loss\": \"pending\"")]
    [InlineData("1\n2\npending", "", "line 3, column \"column 1\": \"pending\"")]
    [InlineData("1\n2\n\npending\n3", "", "line 4")]
    [InlineData("Date,Loss\n2024-01-12,x\n2024-01-13,y\n2024-01-14,1", "", "line 2, column \"Loss\": \"x\"")]
    [InlineData("Desk,Loss\nA,1\n\"B,2\nC,3", "", "line 3: a quote opens here")]
    [InlineData("Date,Close\n" + Dated, "--kind price", "line 3, column \"Close\": \"-2\" is not a positive price")]
    [InlineData("a,w\n5,1\n6,-1", "--weight-column w", "line 3, column \"w\": \"-1\" is negative")]
    [InlineData("a,s\n5,x\n6,y\u001b[2J", "--state-column s", "line 3, column \"s\"")]
    [InlineData("a,s\n5,\"x\ny\"", "--state-column s", "\"x\\u000ay\" cannot name a state")]
    public void What_is_dangerous_is_refused_with_its_line(string text, string flags, string message) =>
        Assert.Contains(message, Reading.Refusal(text, flags));

    [Theory]
    [InlineData("Date,Loss\n" + Dated + "Total,29.5", "--totals skip")]
    [InlineData("Desk,Loss\nShell,1.5\nTotal,-2\nEni,30", "--totals keep")]
    [InlineData("Date,Loss\n2024-01-12,x\n" + Dated + ",29.5\n\"", "--skip-lines 2,6-")]
    [InlineData("Date,Loss\n2024-01-12,pending\n" + Dated, "--missing pending")]
    [InlineData("Loss\n1.5\n\nLoss\n-2\n30", "--skip-lines 4")]
    [InlineData("Loss\n1.5\n-2\n30\n\nLoss\n9", "--skip-lines 6-")]
    [InlineData("7\n1.5\n-2\n30", "--header-line 1")]
    [InlineData("By,me\nRows,3\nDesk,Loss\nA,1.5\nB,-2\nC,30", "--header-line 3")]
    public void The_flag_that_the_error_names_settles_it(string text, string flags) =>
        Assert.Equal([1.5, -2, 30], Reading.Of(text, flags).Losses);

    [Theory]
    [InlineData("Date,Loss\nOpening,9\n" + Dated, "", "line 2, \"Opening, 9\", was read as a heading")]
    [InlineData("Date,Loss\n" + Dated + "\nVersion,3", "", "skipped line 6 as a note below the data")]
    [InlineData("1.5\n2\n7\n4\n14.5", "", "line 5 equals the sum of those above")]
    [InlineData("symbol,a\nABC,5\nSUM,7", "", "read \"SUM\" on line 3 as a ticker")]
    [InlineData("a\n-99.99\n1.5\n-99.99\n-999", "", "-99.99 stands 2 times in \"a\", first on line 2")]
    [InlineData("a\n1.5\n9999\n9999", "", "if it marks a gap, --missing=9999")]
    [InlineData("Date,Loss\n" + Dated + "2024-01-17,30", "", "line 5 repeats line 4")]
    [InlineData("a\n412.5\n4.13\n4.2", "--kind price", "jumps from 412.5 to 4.13 on line 3")]
    [InlineData(",x,y,z\nDate,P,R,R\n1990.01,5,6,6\n1990.02,7,8,8", "--column P", "--header-line says which")]
    [InlineData("0\n1.5\n2.5", "", "--header-line 1")]
    [InlineData("a,weight\n5,1", "", "left out the column \"weight\": to use it, name it with --weight-column")]
    [InlineData("a,b\n5,1.5K\n7,2M", "", "left out the column \"b\": \"1.5K\" is not a number")]
    [InlineData("week,a\n2024-W03,5\n2024-W02,7", "", "\"2024-W03\" in \"week\" is not a date that can be read")]
    [InlineData("Time,a\n09:31,5\n09:30,7", "--column a", "the rows have no times and were taken as they stand")]
    [InlineData("Daily P&L\n5\n7", "", "if gains are positive, say --kind pnl")]
    [InlineData("Adj Close\n5\n7", "", "if they are prices, say --kind price")]
    [InlineData("Desk,a\nA,5\nMean,5", "--totals skip", "skipped totals, first \"Mean\" on line 3")]
    [InlineData("a,s\n5,caf\u00e9\n7,cafe\u0301", "--state-column s", "are read as two different states")]
    [InlineData("a,s\n5,fx\n7,\uff46\uff58", "--state-column s", "are read as two different states")]
    [InlineData("a,b\n5,x\n7,y\n9,1", "", "left out the column \"b\": it holds more text than numbers")]
    [InlineData("a,b\n5,1\n7\n9,1", "--column a", "rows that end early, first on line 3")]
    [InlineData("a,s\n5,calm\n7,Calm", "--state-column s", "\"calm\" and \"Calm\" are read as two different states")]
    public void What_is_doubtful_gets_a_note(string text, string flags, string note) =>
        Assert.Contains(note, Reading.Of(text, flags).Notes);

    [Fact]
    public void A_clean_file_gets_no_note() => Assert.Equal("", Reading.Of("Date,Loss\n" + Dated).Notes);

    [Fact]
    public void Nines_among_the_other_values_are_no_sentinel() =>
        Assert.Equal("", Reading.Of("a\n99.99\n99.99\n98.5\n101.5").Notes);

    [Fact]
    public void A_stated_kind_is_not_questioned() => Assert.Equal("", Reading.Of("P&L\n5\n7", "--kind loss").Notes);

    [Fact]
    public void A_cut_belongs_to_the_band_above_it() => Assert.Equal(
        ["below 15", "15 to 22.5", "15 to 22.5", "from 22.5", ""],
        Reading.Of("a,vix\n5,14.9\n5,15\n5,22\n5,22.5\n5,NA", "--state-column vix --cuts 15,22.5")
            .Rows.Select(row => row.State));

    [Fact]
    public void A_row_without_its_weight_or_background_is_skipped_and_the_background_is_of_the_same_kind()
    {
        var reading = Reading.Of(
            "a,w,b,s\n5,2,10,NA\n6,,11,x\n7,3,,x\n8,0,-13,",
            "--kind pnl --weight-column w --background-column b --state-column s");
        Assert.Equal(
            [(-5, 2, -10, "NA"), (-8, 0, 13, "")],
            reading.Rows.Select(row => (row.Losses[0], row.Weight, row.Background!.Value, row.State)));
        Assert.Contains("skipped 1 missing value in \"w\", on line 3", reading.Notes);
    }
}
