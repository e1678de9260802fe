namespace RiskGrpc.Files.Tests;

public sealed class WorkbookTests
{
    private static readonly DateTime Day = new(2024, 1, 15);

    private static readonly byte[] Book = Workbook.Of(
        ("Cover", [["Annual report"], [2024]]),
        ("Hidden", [["x"], [8], [9]]),
        ("Rates",
        [
            ["Rates desk"], [], [null, "Date", "Loss"], [null, Day, 1.234], [null, Day.AddDays(1), "#N/A"],
            [null, Day.AddDays(2.5), "(1,250.50)"], [], ["Source: ledger"],
        ]),
        ("Credit", [["Loss"], [5], ["#DIV/0!"], [6]]));

    [Fact]
    public void The_first_visible_sheet_with_data_is_read_and_the_others_are_named()
    {
        var reading = Reading.Of(Book);
        Assert.Equal(["Loss"], reading.Columns);
        Assert.Equal([1.234, -1250.5], reading.Losses);
        Assert.Equal(["2024-01-15T00:00:00Z", "2024-01-17T12:00:00Z"], reading.Times);
        Assert.Contains("read the sheet \"Rates\"; --sheet chooses another: \"Cover\", \"Credit\"", reading.Notes);
        Assert.Contains("skipped 1 missing value in \"Loss\", on row 5", reading.Notes);
    }

    [Theory]
    [InlineData("hidden")]
    [InlineData("2")]
    public void A_sheet_is_chosen_by_name_or_position(string sheet) =>
        Assert.Equal([8, 9], Reading.Of(Book, $"--sheet {sheet}").Losses);

    [Fact]
    public void A_formula_error_is_not_an_empty_cell() =>
        Assert.Contains("row 3, column \"Loss\": \"#DIV/0!\" is not a number", Reading.Refusal(Book, "--sheet Credit"));

    [Fact]
    public void A_gzipped_workbook_is_read() => Assert.Equal([1.234, -1250.5], Reading.Of(TextTests.Gzip(Book)).Losses);

    [Fact]
    public void The_times_of_a_1904_workbook_are_added_to_its_dates() =>
        Assert.Equal(["2024-01-15T09:30:00Z"], Reading.Of(Reading.Fixture("1904.xlsx")).Times);

    [Fact]
    public void Iso_cells_and_text_under_a_date_format_are_read_as_they_are_stored() => Assert.Equal(
        ["2024-02-01T09:30:00Z", "2024-03-02T09:31:00Z", "2024-03-13T09:32:00Z"],
        Reading.Of(Reading.Fixture("iso.xlsx"), needsTimes: true).Times);

    [Fact]
    public void Mistakes_are_named()
    {
        Assert.Contains("no sheet \"Fx\"; --sheet takes one of \"Cover\"", Reading.Refusal(Book, "--sheet Fx"));
        Assert.Contains("--sheet needs an Excel workbook", Reading.Refusal("1\n2", "--sheet Fx"));
        Assert.Contains("damaged", Reading.Refusal(Book[..^200]));
    }
}
