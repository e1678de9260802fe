using Parquet;
using Parquet.Schema;
using RiskGrpc.Files.Input;
using RiskGrpc.Files.Sources;

namespace RiskGrpc.Files.Tests;

public sealed class ParquetTests
{
    [Fact]
    public async Task Typed_columns_and_nulls_are_read_across_row_groups()
    {
        var reading = Reading.Of(await FileAsync(), "--state-column desk");
        Assert.Equal(["loss", "amount", "lots"], reading.Columns);
        Assert.Equal(
            [[1.234, 0.1, 7], [double.NaN, 0.2, 8], [1.234, 0.1, 7], [double.NaN, 0.2, 8]],
            reading.Rows.Select(row => row.Losses));
        Assert.Equal(["", "fx", "", "fx"], reading.Rows.Select(row => row.State));
        Assert.Equal("2024-02-16T09:30:00Z", reading.Times[^1]);
        Assert.Contains("skipped 2 missing values in \"loss\", first on row 2", reading.Notes);
    }

    [Fact]
    public async Task A_file_cut_short_is_refused() =>
        Assert.Contains("damaged", Reading.Refusal((await FileAsync())[..^20]));

    [Fact]
    public async Task A_column_of_clock_times_is_added_to_the_date_and_is_not_a_loss()
    {
        DataField[] columns =
        [
            new DateTimeDataField("date", DateTimeFormat.Date), new TimeDataField("time", TimeUnitPrecision.Nanos),
            new DataField<double>("loss"),
        ];
        using var bytes = new MemoryStream();
        await using (var writer = await ParquetWriter.CreateAsync(new ParquetSchema(columns), bytes))
        {
            using var group = writer.CreateRowGroup();
            await group.WriteAsync<DateTime>(columns[0], new[] { new DateTime(2024, 1, 15) });
            await group.WriteAsync<long>(columns[1], new[] { 34_200_123_456_789 });
            await group.WriteAsync<double>(columns[2], new[] { 1.5 });
        }

        var reading = Reading.Of(bytes.ToArray(), "--time-zone Europe/Berlin");
        Assert.Equal([1.5], reading.Losses);
        Assert.Equal(["2024-01-15T08:30:00.123456789Z"], reading.Times);
    }

    [Fact]
    public void The_decimals_of_DuckDB_version_2_are_read()
    {
        var reading = Reading.Of(Reading.Fixture("duckdb-v2.parquet"));
        Assert.Equal(["small", "middle", "large", "plain"], reading.Columns);
        Assert.Equal(
            Enumerable.Range(0, 40).Select(i => Enumerable.Repeat((i * 1.25) - 2, 4).ToArray()),
            reading.Rows.Select(row => row.Losses));
    }

    // Each is the start_time that pandas gives for the period of 2024-05-15 09:30.
    [Theory]
    [InlineData("Y", "2024-01-01T00:00")]
    [InlineData("Y-JUN", "2023-07-01T00:00")]
    [InlineData("Q", "2024-04-01T00:00")]
    [InlineData("Q-MAR", "2024-04-01T00:00")]
    [InlineData("M", "2024-05-01T00:00")]
    [InlineData("W", "2024-05-13T00:00")]
    [InlineData("W-FRI", "2024-05-11T00:00")]
    [InlineData("B", "2024-05-15T00:00")]
    [InlineData("D", "2024-05-15T00:00")]
    [InlineData("h", "2024-05-15T09:00")]
    [InlineData("min", "2024-05-15T09:30")]
    public void A_pandas_period_is_read_as_its_start(string frequency, string start) => Assert.Equal(
        [$"{start}:00Z"], Reading.Of(Reading.Fixture("periods.parquet"), $"--date-column {frequency}").Times);

    [Fact]
    public void A_column_that_cannot_be_read_is_named_and_spoils_no_other()
    {
        var file = Reading.Fixture("odd-columns.parquet");
        Assert.Equal([1.5, -2], Reading.Of(file, "--column 1").Losses);
        Assert.Equal("", Reading.Of(file, "--column loss").Notes);
        Assert.Contains("left out the column \"paths\": it holds a list", Reading.Of(file).Notes);
        Assert.Contains("\"paths\" cannot be read: it holds a list", Reading.Refusal(file, "--column paths"));
        Assert.Contains("\"flag\" cannot be read", Reading.Refusal(file, "--column loss --state-column flag"));
        Assert.Equal([0.5, 0.5], Reading.Of(file, "--column half").Losses);
    }

    [Fact]
    public void Only_the_columns_in_use_are_decoded()
    {
        var bytes = new MemoryStream(Reading.Fixture("duckdb-v2.parquet"));
        using var source = new ParquetRows(bytes, new ReadOptions { Columns = ["large"] }, new Origin(""));
        Assert.Equal([false, true, true, false, true], source.All().First().Fields.Select(cell => cell.IsBlank));
    }

    private static async Task<byte[]> FileAsync()
    {
        DataField[] columns =
        [
            new DataField<DateTime>("time"), new DataField<double?>("loss"), new DataField<decimal>("amount"),
            new DataField<long>("lots"), new DataField<string>("desk"),
        ];
        using var bytes = new MemoryStream();
        await using (var writer = await ParquetWriter.CreateAsync(new ParquetSchema(columns), bytes))
        {
            for (var month = 1; month <= 2; month++)
            {
                var day = new DateTime(2024, month, 15, 9, 30, 0, DateTimeKind.Utc);
                using var group = writer.CreateRowGroup();
                await group.WriteAsync<DateTime>(columns[0], new[] { day, day.AddDays(1) });
                await group.WriteAsync<double>(columns[1], new double?[] { 1.234, null });
                await group.WriteAsync<decimal>(columns[2], new[] { 0.1m, 0.2m });
                await group.WriteAsync<long>(columns[3], new[] { 7L, 8L });
                await group.WriteAsync(columns[4], [null, "fx"]);
            }
        }

        return bytes.ToArray();
    }
}
