using Parquet;
using Parquet.Schema;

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
