using System.Globalization;
using CsCheck;
using RiskGrpc.Files.Values;

namespace RiskGrpc.Files.Tests;

public sealed class NumberTests
{
    [Theory]
    [InlineData("1234.5|-20|+.25|3.", 1234.5, -20, 0.25, 3)]
    [InlineData("1,234.5|-20|0.25|1,000,000", 1234.5, -20, 0.25, 1e6)]
    [InlineData("1.234|-20|0,25|1.000.000", 1234, -20, 0.25, 1e6)]
    [InlineData("1 234,5|\u221220|0,25|1\u202f000\u00a0000", 1234.5, -20, 0.25, 1e6)]
    [InlineData("1'234.5|\u201320|0.25|1\u2019000", 1234.5, -20, 0.25, 1000)]
    [InlineData("12,34,567.5|20-|0.25+|1,000", 1234567.5, -20, 0.25, 1000)]
    [InlineData("$1,234.50|($20.00)|$ (0.25)| $ -  ", 1234.5, -20, -0.25, 0)]
    [InlineData("-$1,234.50|$-20|0.25|$3", -1234.5, -20, 0.25, 3)]
    [InlineData("1.234,50 €|-20,00 €|(0,25 €)|3 €", 1234.5, -20, -0.25, 3)]
    [InlineData("CHF 12.5|CHF -20|0.25 CHF|3", 12.5, -20, 0.25, 3)]
    [InlineData("1.1%|(20%)|0.25 %|0", 0.011, -0.2, 0.0025, 0)]
    [InlineData("1.5E+03|-2e1|2.5e-1|3E0", 1500, -20, 0.25, 3)]
    [InlineData("1,5E+03|-2e1|0,25|3", 1500, -20, 0.25, 3)]
    [InlineData("１２．５|－２０|0.25|3", 12.5, -20, 0.25, 3)]
    public void A_number_is_read_however_it_is_dressed(string cells, double a, double b, double c, double d) =>
        Assert.Equal([a, b, c, d], Reading.Of($"id;loss\n{Lines(cells)}").Losses);

    [Theory]
    [InlineData("5 mln")]
    [InlineData("5k")]
    [InlineData("5 CR")]
    [InlineData("(-5)")]
    [InlineData("--5")]
    [InlineData("(5")]
    [InlineData("-")]
    [InlineData("1.2.3")]
    [InlineData("12,34.5")]
    [InlineData("1e")]
    [InlineData("inf")]
    [InlineData("0x10")]
    [InlineData("#DIV/0!")]
    [InlineData("2024-01-15")]
    [InlineData("<5")]
    public void Other_text_among_the_data_is_an_error_with_its_line_and_column(string cell) => Assert.Contains(
        $"line 3, column \"loss\": \"{cell}\" is not a number", Reading.Refusal($"id;loss\n{Lines($"1.5|{cell}|2")}"));

    [Theory]
    [InlineData("1.5|2,5|3", "line 3, column \"loss\": \"2,5\" does not fit the decimal point of \"1.5\" on line 2")]
    [InlineData("1.5%|2.5|3%", "\"2.5\" does not go with \"1.5%\" on line 2: only one is a percentage")]
    [InlineData("$1|€2|$3", "\"€2\" does not go with \"$1\" on line 2: their currencies differ")]
    [InlineData("1|1e999|3", "line 3, column \"loss\": \"1e999\" is beyond the largest magnitude")]
    [InlineData("7|1,234|5,678", "line 3, column \"loss\": \"1,234\" is 1234 with --decimal point and 1.234 with")]
    [InlineData("1.234|5.678", "line 2, column \"loss\": \"1.234\" is 1.234 with --decimal point and 1234 with")]
    public void A_column_that_could_be_misread_is_refused(string cells, string message) =>
        Assert.Contains(message, Reading.Refusal($"id;loss\n{Lines(cells)}"));

    [Theory]
    [InlineData("point", 1234)]
    [InlineData("comma", 1.234)]
    public void The_flag_settles_an_ambiguous_column(string mark, double value) =>
        Assert.Equal([value], Reading.Of("id;loss\n1;1,234", $"--decimal {mark}").Losses);

    [Fact]
    public void The_last_row_of_a_long_file_can_settle_the_first()
    {
        var losses = Reading.Of($"id;loss\n{string.Concat(Enumerable.Repeat("7;1,250\n", 3000))}7;0,5").Losses;
        Assert.Equal((1.25, 0.5), (losses[0], losses[^1]));
    }

    [Fact]
    public void Another_column_can_settle_the_mark() =>
        Assert.Equal([1250], Reading.Of("a;b\n1.250;0,5", "--column a").Losses);

    [Fact]
    public void Three_decimals_are_decimals_unless_something_casts_doubt()
    {
        Assert.Equal("", Reading.Of("desk,loss\na,1.250\nb,25").Notes);
        Assert.Contains("read 1.250 as 1.25; --decimal comma makes it 1250", Reading.Of("1.250\n2.125").Notes);
        Assert.Contains("--decimal", Reading.Refusal("1.250\n25"));
    }

    [Fact]
    public void Missing_values_are_skipped_and_counted()
    {
        var reading = Reading.Of($"id;loss\n{Lines("1||NA|n/a|#N/A|NaN|null|.|-99|2")}", "--missing -99");
        Assert.Equal([1, 2], reading.Losses);
        Assert.Contains("skipped 8 missing values in \"loss\", first on line 3", reading.Notes);
    }

    [Fact]
    public void Every_double_comes_back_exactly() =>
        Gen.Double.Where(double.IsFinite).Sample(
            value => NumberText.Parse(value.ToString(CultureInfo.InvariantCulture)).WithPoint == value,
            seed: "0000riskgrpc",
            iter: 2000);

    [Fact]
    public void Amounts_that_dotnet_formats_come_back_exactly() =>
        Gen.Select(
                Gen.Long[-1_000_000_000_000, 1_000_000_000_000],
                Gen.Bool,
                Gen.Int[0, 15],
                Gen.Int[0, 3].Select(n => new[] { "", " ", "'", "other" }[n]))
            .Sample(
                (cents, comma, pattern, group) =>
                {
                    var format = new NumberFormatInfo
                    {
                        CurrencyDecimalSeparator = comma ? "," : ".",
                        CurrencyGroupSeparator = group != "other" ? group : comma ? "." : ",",
                        CurrencyNegativePattern = pattern,
                        CurrencySymbol = "£",
                    };
                    var text = (cents / 100m).ToString("C2", format);
                    return NumberText.Parse(text).With(comma ? ',' : '.') == cents / 100.0;
                },
                seed: "0000riskgrpc",
                iter: 2000);

    private static string Lines(string cells) => string.Concat(cells.Split('|').Select((cell, i) => $"{i};{cell}\n"));
}
