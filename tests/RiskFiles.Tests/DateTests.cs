using RiskGrpc.Files.Samples;

namespace RiskGrpc.Files.Tests;

public sealed class DateTests
{
    [Theory]
    [InlineData("2024-03-15")]
    [InlineData("2024/3/15")]
    [InlineData("2024.03.15")]
    [InlineData("20240315")]
    [InlineData("3/15/2024")]
    [InlineData("15/03/2024")]
    [InlineData("15/03/24")]
    [InlineData("15.03.2024")]
    [InlineData("15-03-2024")]
    [InlineData("15-Mar-24")]
    [InlineData("15MAR2024")]
    [InlineData("15 March 2024")]
    [InlineData("15. März 2024")]
    [InlineData("Mar 15, 2024")]
    [InlineData("Friday, March 15th, 2024")]
    [InlineData("2024年3月15日")]
    [InlineData("45366")]
    [InlineData("1710460800")]
    [InlineData("1710460800000")]
    [InlineData("2024-03-15 00:00:00")]
    [InlineData("3/15/2024 12:00:00 AM")]
    [InlineData("2024-03-14T19:00:00-05:00")]
    [InlineData("Fri, 15 Mar 2024 00:00:00 GMT")]
    public void A_day_is_read_in_each_usual_spelling(string date)
    {
        var reading = Reading.Of($"Date;Loss\n{date};1.5\n", needsTimes: true);
        Assert.Equal(["2024-03-15T00:00:00Z"], reading.Times);
        Assert.Equal([1.5], reading.Losses);
    }

    [Theory]
    [InlineData("2024-03-15T16:05:06.123456789Z", "", "2024-03-15T16:05:06.123456789Z")]
    [InlineData("1710518706123456789", "", "2024-03-15T16:05:06.123456789Z")]
    [InlineData("1710518706.25", "", "2024-03-15T16:05:06.25Z")]
    [InlineData("20240315T160506Z", "", "2024-03-15T16:05:06Z")]
    [InlineData("3/15/2024 4:05 pm", "", "2024-03-15T16:05:00Z")]
    [InlineData("2024-03-15 16:05+0530", "", "2024-03-15T10:35:00Z")]
    [InlineData("2024.03.15D16:05:06.123456789", "", "2024-03-15T16:05:06.123456789Z")]
    [InlineData("2024-03-15 16:05:06 EDT", "", "2024-03-15T20:05:06Z")]
    [InlineData("15.03.2024 16:05 CET", "", "2024-03-15T15:05:00Z")]
    [InlineData("45366.75", "", "2024-03-15T18:00:00Z")]
    [InlineData("1969-12-31 23:59:59.5", "", "1969-12-31T23:59:59.5Z")]
    [InlineData("2024-03", "", "2024-03-01T00:00:00Z")]
    [InlineData("Mar-24", "", "2024-03-01T00:00:00Z")]
    [InlineData("202403", "", "2024-03-01T00:00:00Z")]
    [InlineData("2024Q2", "", "2024-04-01T00:00:00Z")]
    [InlineData("01/02/03", "--date-order ymd", "2001-02-03T00:00:00Z")]
    [InlineData("01/02/99", "--date-order mdy", "1999-01-02T00:00:00Z")]
    [InlineData("2024-07-01 12:00", "--time-zone Europe/Berlin", "2024-07-01T10:00:00Z")]
    [InlineData("2024-07-01 12:00Z", "--time-zone Europe/Berlin", "2024-07-01T12:00:00Z")]
    public void A_time_keeps_its_precision_and_its_zone(string time, string flags, string expected) =>
        Assert.Equal([expected], Reading.Of($"Time;Loss\n{time};1.5\n", flags, needsTimes: true).Times);

    [Theory]
    [InlineData("unix,x", "1710460800000|1710374400000|1710288000000", "2024-03-15T00:00:00Z")]
    [InlineData("open_ts,x", "1710460800000000|1710374400000|1710288000", "2024-03-15T00:00:00Z")]
    [InlineData("<DATE>,x", "20240315|20240314|20240313", "2024-03-15T00:00:00Z")]
    [InlineData("<DATE>,<TIME>,x", "20240315,170000|20240315,093000|20240315,000000", "2024-03-15T17:00:00Z")]
    [InlineData("Time,Date,x", "17:00,2024-03-15|9:30,2024-03-15|9:00,2024-03-15", "2024-03-15T17:00:00Z")]
    [InlineData("", "1710460800|1710374400|1710288000", "2024-03-15T00:00:00Z")]
    [InlineData("Date,x", "Feb 24|Jan 24|Dec 23", "2024-02-01T00:00:00Z")]
    [InlineData("Date,x", "Dec '23|Dec '22|Dec '21", "2023-12-01T00:00:00Z")]
    [InlineData("Date,x", "20240315 170000|20240314 170000|20240313 170000", "2024-03-15T17:00:00Z")]
    [InlineData("Date,x", "20240315170005|20240314170000|20240313170000", "2024-03-15T17:00:05Z")]
    [InlineData("Date,x", "202403151700|202403141700|202403131700", "2024-03-15T17:00:00Z")]
    public void Rows_that_run_newest_first_are_recognised_under_each_heading_and_spelling(
        string header, string dates, string newest)
    {
        var reading = Reading.Of($"{header}\n{string.Concat(dates.Split('|').Select((date, n) => $"{date},{n}.5\n"))}");
        Assert.Equal([2.5, 1.5, 0.5], reading.Losses);
        Assert.Equal(newest, reading.Times[^1]);
    }

    [Theory]
    [InlineData("t0", "1710460800|1710374400|1710288000", "\"t0\" looks like dates")]
    [InlineData("key", "45366|45365|45364", "--date-column 1 reads it as dates")]
    [InlineData("Date", "Mar 15|Mar 14|Mar 13", "\"Mar 15\" in \"Date\" is not a date that can be read")]
    [InlineData("Date", "Jan 30|Jan 31|Feb 01", "\"Jan 30\" in \"Date\" is not a date that can be read")]
    [InlineData("Date", "1990.03|1990.02|1990.01", "\"1990.03\" in \"Date\" is not a date that can be read")]
    [InlineData("day", "3|2|1", "\"3\" in \"day\" is not a date that can be read")]
    [InlineData("label", "FY24|FY23|FY22", "\"FY24\" in \"label\" is not a date that can be read")]
    public void A_column_that_looks_like_time_is_never_ignored_in_silence(string heading, string dates, string note)
    {
        var rows = string.Concat(dates.Split('|').Select((date, n) => $"{date},{n}.5\n"));
        var reading = Reading.Of($"{heading},x\n{rows}", "--column x");
        Assert.Equal([0.5, 1.5, 2.5], reading.Losses);
        Assert.Contains(note, reading.Notes);
    }

    [Fact]
    public void A_clock_column_beside_the_date_is_added_to_it() =>
        Assert.Equal(["2024-03-15T09:30:00Z"], Reading.Of("Date,Time,Loss\n2024-03-15,9:30,1.5").Times);

    [Fact]
    public void A_late_row_settles_day_and_month_for_the_whole_column() => Assert.Equal(
        ["2024-02-01T00:00:00Z", "2024-02-02T00:00:00Z", "2024-02-13T00:00:00Z"],
        Reading.Of("Date,Loss\n01/02/2024,1\n02/02/2024,2\n13/02/2024,3", needsTimes: true).Times);

    [Fact]
    public void Ambiguous_dates_matter_only_where_the_times_or_their_order_do()
    {
        const string Text = "Date,Loss\n01/02/2024,5\n01/03/2024,7";
        Assert.Equal(["", ""], Reading.Of(Text).Times);
        Assert.Contains(
            "line 2, column \"Date\": \"01/02/2024\" is 2024-02-01 with --date-order dmy and 2024-01-02 with",
            Reading.Refusal(Text, needsTimes: true));
        Assert.Contains("--date-order", Reading.Refusal("Date,Loss\n01/02/2024,5\n02/01/2024,7"));
    }

    [Theory]
    [InlineData("2024-02-30,2", "line 3, column \"Date\": \"2024-02-30\" is not a date")]
    [InlineData("soon,2", "line 3, column \"Date\": \"soon\" is not a date")]
    [InlineData("9999-12-31,2", "line 3, column \"Date\": \"9999-12-31\" is not a date")]
    [InlineData(",2", "line 3, column \"Date\": the row has no date")]
    [InlineData(
        "2023-01-16,2", "line 3, column \"Date\": \"2023-01-16\" is out of order after \"2024-01-15\" on line 2")]
    public void A_wrong_date_is_an_error(string row, string message) =>
        Assert.Contains(message, Reading.Refusal($"Date,Loss\n2024-01-15,1\n{row}\n2024-03-01,3\n2024-03-02,4"));

    [Fact]
    public void A_mistyped_first_date_is_not_taken_for_a_heading() =>
        Assert.Contains("line 2", Reading.Refusal("Date,Loss\n2024-001-15,1\n2024-03-01,3\n2024-03-02,4"));

    [Fact]
    public void A_local_time_that_occurs_twice_is_an_error() => Assert.Contains(
        "change of the clocks", Reading.Refusal("Time,Loss\n2024-10-27 02:30,1", "--time-zone Europe/Berlin"));

    [Theory]
    [InlineData("--order date", 2, 1, 3)]
    [InlineData("--order file", 1, 2, 3)]
    [InlineData("--date-column none", 1, 2, 3)]
    public void A_flag_settles_dates_out_of_order(string flags, double a, double b, double c) =>
        Assert.Equal([a, b, c], Reading.Of("Date,Loss\n2024-01-16,1\n2024-01-15,2\n2024-01-17,3", flags).Losses);

    [Fact]
    public void A_file_that_runs_newest_first_is_reversed_before_prices_become_returns()
    {
        var reading = Reading.Of(
            "Date,Close\n2024-01-17,150\n2024-01-16,NA\n2024-01-15,100\n2024-01-12,200", "--kind price");
        Assert.Equal([0.5, -0.5], reading.Losses);
        Assert.Equal(["2024-01-15T00:00:00Z", "2024-01-17T00:00:00Z"], reading.Times);
        Assert.Contains("newest first", reading.Notes);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Sorting_through_the_scratch_file_equals_sorting_in_memory(bool newestFirst)
    {
        var random = new Random(1);
        var rows = Enumerable.Range(0, 3000).Select(line => new Observation(
            line, [random.NextDouble(), double.NaN], random.Next(50), line, $"é{line}", line % 2 == 0 ? null : line)
        {
            Group = line % 3,
            Forecasts = [random.NextDouble(), line],
        }).ToList();
        var expected = (newestFirst ? Enumerable.Reverse(rows) : rows).OrderBy(row => row.Time);
        var sorted = RowSorter.Sort(rows, newestFirst, runSize: 6000);
        Assert.Equal(expected.Select(Parts), sorted.Select(Parts));

        static object Parts(Observation row) =>
            (row with { Losses = [], Forecasts = [] }, string.Join(' ', row.Losses), string.Join(' ', row.Forecasts));
    }
}
