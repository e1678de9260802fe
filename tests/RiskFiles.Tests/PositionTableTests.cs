using System.Text;
using RiskGrpc.Files.Flags;
using RiskGrpc.Files.Input;

namespace RiskGrpc.Files.Tests;

public sealed class PositionTableTests
{
    private const string Long = "date,desk,id,x\n"
        + "2024-01-16,fx,a,2\n2024-01-15,fx,a,1\n2024-01-17,rates,b,30\n2024-01-15,rates,b,10\n2024-01-17,fx,a,3\n";

    private const string Paths = "--position-column desk --position-column id";

    [Theory]
    [InlineData(Long, Paths)]
    [InlineData("date,fx/a,rates/b\n2024-01-17,3,30\n2024-01-16,2,\n2024-01-15,1,10\n", "")]
    public void Both_shapes_give_the_same_table_oldest_first(string text, string flags)
    {
        var table = Read(text, flags);
        Assert.Equal(["fx/a", "rates/b"], table.Positions.Select(position => position.Path));
        Assert.Equal([[1, 2, 3], [10, double.NaN, 30]], table.Positions.Select(position => position.Losses));
        Assert.Equal(["2024-01-15", "2024-01-16", "2024-01-17"], Enumerable.Range(0, 3).Select(table.NameOf));
        Assert.Equal("position \"rates/b\" has no value on 2024-01-16", table.DescribeGaps());
    }

    [Fact]
    public void A_window_keeps_the_latest_scenarios() =>
        Assert.Equal([[3], [30]], Read(Long, Paths, window: 1).Positions.Select(position => position.Losses));

    [Fact]
    public void Prices_become_returns_within_each_position_and_the_first_date_is_no_scenario()
    {
        var table = Read(
            "id,date,p\na,2024-01-15,100\na,2024-01-16,50\nb,2024-01-15,10\nb,2024-01-16,20",
            "--position-column id --kind price");
        Assert.Equal([[0.5], [-1]], table.Positions.Select(position => position.Losses));
        Assert.Null(table.DescribeGaps());
    }

    [Fact]
    public void Without_dates_each_row_of_a_wide_file_is_a_scenario()
    {
        var table = Read("a,b,w\n5,6,2\n7,8,3", "--weight-column w");
        Assert.Equal([[5, 7], [6, 8]], table.Positions.Select(position => position.Losses));
        Assert.Equal([2, 3], table.Weights);
        Assert.Empty(table.Times);
    }

    [Theory]
    [InlineData(Long + "2024-01-15,fx,a,9", Paths, "line 7: position \"fx/a\" already has a row for 2024-01-15")]
    [InlineData(Long, "--column x --order file", "line 5: position \"x\" already has a row for 2024-01-15")]
    [InlineData("id,date,p\na,2024-01-15,1\na,2024-01-15,2", "--position-column id --kind price", "already has")]
    [InlineData("id,x\na,1\nb,2", "--position-column id", "a long file needs dates")]
    [InlineData(Long, "--position-column id --state-column desk", "line 5: the weight or state is not that of line 3")]
    public void Anything_but_one_loss_for_a_position_and_date_is_refused(string text, string flags, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => Read(text, flags)).Message);

    [Theory]
    [InlineData("a,b,Total\n5,6,11\n7,8,15", "")]
    [InlineData("date,id,x\n2024-01-15,a,5\n2024-01-15,b,6\n2024-01-15,Rates total,11", "--position-column id")]
    public void A_total_is_not_taken_for_a_position(string text, string flags)
    {
        Assert.Contains("marks a total", Assert.Throws<InputException>(() => Read(text, flags)).Message);
        Assert.Equal(["a", "b"], Read(text, $"{flags} --totals skip").Positions.Select(position => position.Path));
        Assert.Equal(3, Read(text, $"{flags} --totals keep").Positions.Count);
    }

    [Fact]
    public void A_total_under_any_other_name_gets_a_note()
    {
        var bytes = new MemoryStream("a,firm,b\n5,11,6\n7,-1,-8"u8.ToArray());
        using var file = Reading.Open(bytes, "", needsTimes: true, follow: false, shape: FileShape.Positions);
        PositionTable.Read(file, window: null);
        Assert.Contains("\"firm\" equals the sum of the others", Assert.Single(file.TakeNotes()));
    }

    private static PositionTable Read(string text, string flags, long? window = null)
    {
        var bytes = new MemoryStream(Encoding.UTF8.GetBytes(text));
        using var file = Reading.Open(bytes, flags, needsTimes: true, follow: false, shape: FileShape.Positions);
        return PositionTable.Read(file, window);
    }
}
