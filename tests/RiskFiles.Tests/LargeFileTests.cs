using System.Text;
using CsCheck;
using RiskGrpc.Files.Values;

namespace RiskGrpc.Files.Tests;

// The shortcuts that make a long file quick must change no result.
public sealed class LargeFileTests
{
    private const int Rows = 50_000;

    [Fact]
    public void The_quick_reader_of_numbers_agrees_with_the_general_one() =>
        Gen.OneOf(Gen.String[Gen.Char["0123456789"], 1, 20].Array[2].Select(parts => $"-{parts[0]}.{parts[1]}"),
                Gen.String[Gen.Char["00123456789..-"], 0, 17])
            .Sample(text => NumberText.Parse(text) == NumberText.ParseAny(text), seed: "0000riskgrpc", iter: 50_000);

    [Fact]
    public void The_quick_reader_of_dates_agrees_with_the_general_one()
    {
        string[] originals = ["2024-01-15", "2024-01-15 23:59:59", "1999-12-31T09:30:00Z", "2024-02-29 09:30:00.5+01"];
        const string Letters = "0123456789:-TZ .";
        var random = new Random(3);
        for (var trial = 0; trial < 50_000; trial++)
        {
            var text = originals[trial % originals.Length].ToCharArray();
            text[random.Next(text.Length)] = Letters[random.Next(Letters.Length)];
            Assert.Equal(
                DateText.TryParseAny(text, out var general) ? general : null,
                DateText.TryParse(text, out var quick) ? quick : (DateText?)null);
        }
    }

    [Fact]
    public void A_plain_file_is_read_once_and_in_order()
    {
        var bytes = new CountingStream(Encoding.UTF8.GetBytes(File(row => $"{row}.25")));
        using var file = Reading.Open(bytes, "", needsTimes: true, follow: false);
        Assert.Equal(Enumerable.Range(0, Rows).Select(row => row + 0.25), file.Read().Select(row => row.Losses[0]));
        Assert.InRange(bytes.BytesRead, bytes.Length, 1.8 * bytes.Length);
    }

    [Theory]
    [InlineData("2030-01-01;2,5", "line 50002, column \"loss\": \"2,5\" does not fit the decimal point")]
    [InlineData("2019-01-01;2.5", "line 50002, column \"time\": \"2019-01-01\" is out of order")]
    [InlineData("01/02/2030;2.5", "--date-order")]
    [InlineData("2030-01-01;\"2.5", "line 50002: a quote opens here")]
    [InlineData("Total;2.5", "line 50002: \"Total\" marks a total")]
    public void A_last_row_that_contradicts_a_plain_beginning_is_an_error(string last, string message) =>
        Assert.Contains(message, Reading.Refusal(File(row => $"{row}.25") + last));

    [Fact]
    public void A_beginning_that_is_not_plain_waits_for_the_last_row() =>
        Assert.Equal(1.25, Reading.Of(File(_ => "1,250") + "2030-01-01;0,5").Losses[0]);

    private static string File(Func<int, string> loss) => "time;loss\n" + string.Concat(
        Enumerable.Range(0, Rows).Select(row => $"{new DateTime(2020, 1, 1).AddSeconds(row):s};{loss(row)}\n"));

    private sealed class CountingStream(byte[] content) : MemoryStream(content)
    {
        public long BytesRead { get; private set; }

        public override int Read(byte[] buffer, int offset, int count)
        {
            var read = base.Read(buffer, offset, count);
            BytesRead += read;
            return read;
        }
    }
}
