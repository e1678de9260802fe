using System.IO.Compression;
using System.Text;
using CsCheck;
using RiskGrpc.Files.Input;
using RiskGrpc.Files.Sources;
using Sylvan.Data.Csv;

namespace RiskGrpc.Files.Tests;

public sealed class TextTests
{
    private const string Clean = "Date,Perte (€)\n2024-01-15,1.5\n2024-01-16,-2\n";

    [Theory]
    [InlineData("utf-8", false)]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-32", true)]
    [InlineData("windows-1252", false)]
    public void Each_usual_encoding_is_recognised(string name, bool hasMark)
    {
        var encoding = TextEncodings.Named(name)!;
        var reading = Reading.Of([.. hasMark ? encoding.Preamble : [], .. encoding.GetBytes(Clean)]);
        Assert.Equal(["Perte (€)"], reading.Columns);
        Assert.Equal([1.5, -2], reading.Losses);
        Assert.Equal(name == "windows-1252", reading.Notes.Contains("--encoding", StringComparison.Ordinal));
    }

    [Fact]
    public void Another_code_page_is_named_by_the_flag() =>
        Assert.Equal(
            ["Убыток"], Reading.Of(TextEncodings.Named("cp1251")!.GetBytes("Убыток\n1"), "--encoding cp1251").Columns);

    [Theory]
    [InlineData("a,b\r\n1.5,7\r\n-2,8\r\n")]
    [InlineData("a,b\r1.5,7\r-2,8")]
    [InlineData("a,b\r\r\n1.5,7\n-2,8\r\n\u001a")]
    [InlineData("a;b\n1,5;7\n-2;8")]
    [InlineData("a\tb\n1,5\t7\n-2\t8")]
    [InlineData("a|b\n1.5|7\n-2|8")]
    [InlineData("a   b\n 1.5  7\n-2 8 ")]
    [InlineData("sep=~\na~b\n1.5~7\n-2~8")]
    [InlineData("\"a\", \"b\"\n\"1,5\", \"7\"\n\"-2\", \"8\"")]
    [InlineData("a,b\n1.5,x;y;z\n-2,x;y;z")]
    [InlineData("a\n1,5\n-2,0")]
    [InlineData("{\"a\": 1.5, \"b\": 7}\n\n{\"b\": NaN, \"A\": \"-2\"}\n{\"a\": null}")]
    public void Delimiters_and_line_ends_are_recognised(string text) =>
        Assert.Equal([1.5, -2], Reading.Of(text, "--column a").Losses);

    [Fact]
    public void Commas_that_may_be_decimals_or_delimiters_are_an_error_without_a_header()
    {
        Assert.Contains("line 1: \"12,5\" may be one number or two columns", Reading.Refusal("12,5\n7,25"));
        Assert.Equal([12.5, 7.25], Reading.Of("12,5\n7,25", "--delimiter none").Losses);
        Assert.Equal([12.5, 7], Reading.Of("12,5\n7").Losses);
        Assert.Equal(2, Reading.Of("12,5\n7,25", "--delimiter comma").Columns.Count);
    }

    [Fact]
    public void A_space_does_not_split_a_number_from_its_magnitude() =>
        Assert.Contains("\"1.5 million\"", Reading.Refusal("7\n1.5 million\n2"));

    [Fact]
    public void An_error_counts_lines_as_an_editor_does() =>
        Assert.Contains("line 6,", Reading.Refusal("a,note\r\n\r\n1,\"two\r\nlines\"\r\n2,\r\nx,\r\n3,"));

    [Fact]
    public void Json_keys_may_be_nested_or_come_late() =>
        Assert.Equal([2], Reading.Of("{\"n\": 1}\n{\"pnl\": {\"net\": 2}}", "--column pnl.net").Losses);

    [Theory]
    [InlineData("{\"a\": 1}\n{\"a\": 2", "line 2")]
    [InlineData("{\"a\": 1}\n[2]", "line 2")]
    [InlineData("{\"a\": 1}\n{\"a\": 2, \"a\": 3}", "line 2: the key \"a\" stands twice")]
    [InlineData("{\"a\": 1}\n{\"a\": Infinity}\n{\"a\": 1}", "line 2, column \"a\": \"Infinity\"")]
    [InlineData("{\n\"data\": [1]\n}", "neither one array nor JSON Lines")]
    [InlineData("[{\"a\": 1}, {\"a\": 2", "record 2: the JSON array is not closed")]
    [InlineData("[{\"a\": 1}, {\"a\" 2}]", "record 2")]
    [InlineData("[1, 2]\n[3, 4]", "more follows the JSON array")]
    [InlineData("{\"a\": 1}\n{\"a\": [2, 3]}", "\"[2, 3]\" is a list")]
    [InlineData("%PDF-1.7 1 2 3", "this is not text")]
    [InlineData("BZh91AY", "bzcat")]
    public void What_cannot_be_read_is_named(string text, string message) =>
        Assert.Contains(message, Reading.Refusal(text));

    [Theory]
    [InlineData("[1.5, -2]")]
    [InlineData("\ufeff [\n {\"a\": 1.5, \"note\": \"],\\\"[\"},\n {\"a\": NaN}, {\"a\": \"-2\"}\n]\n")]
    [InlineData("[[1710201600000, \"-2\"], [1710115300000, null], [1710115200000, 1.5]]")]
    [InlineData("[[\"date\", \"loss\"], [\"2024-01-15\", 1.5], [\"2024-01-16\", -2]]")]
    [InlineData("\"x\"\n\"1\" 1.5\n\"2\" -2\n")]
    [InlineData("\"desk\" \"x\"\n\"a\" \"fx spot\" 1.5\n\"b\" \"fx spot\" -2\n")]
    [InlineData("x\n1\t1.5\n2\t-2\n")]
    [InlineData("\"x\"\n\"2024-01-16\" -2\n\"2024-01-15\" 1.5\n")]
    [InlineData("When,x\n2024-01-15;09:31:00,-2\n2024-01-15;09:30:00,1.5\n")]
    [InlineData("When,x\n20240115;093100,-2\n20240115;093000,1.5\n")]
    public void Json_arrays_and_the_tables_of_R_and_of_brokers_are_read(string text) =>
        Assert.Equal([1.5, -2], Reading.Of(text).Losses);

    [Theory]
    [InlineData("Date;Loss\n20240115;120500\n20240116;130000")]
    [InlineData("20240115 120500\n20240116 130000")]
    public void A_number_after_a_date_is_not_taken_for_its_time(string text) =>
        Assert.Equal([120500, 130000], Reading.Of(text).Losses);

    [Fact]
    public void Rows_that_are_all_too_long_are_not_taken_for_those_of_R() =>
        Assert.Contains("may have shifted", Reading.Refusal("\"desk\",\"loss\"\n\"a\",1,250\n\"b\",2,500"));

    [Fact]
    public void A_json_array_may_be_one_line_of_any_length()
    {
        var values = Enumerable.Range(0, 5000).Select(n => n + 0.5).ToList();
        var records = values.Select(value => $"{{\"a\": {value}, \"b\": \"{new string('x', 1000)}\"}}");
        Assert.Equal(values, Reading.Of($"[{string.Join(',', records)}]").Losses);
    }

    [Fact]
    public void A_zip_of_one_table_is_read_and_a_damaged_one_is_not()
    {
        var zipped = Zip("README.txt", "data/losses.csv", "__MACOSX/data/._losses.csv");
        Assert.Equal([1.5, -2], Reading.Of(zipped).Losses);
        Assert.Contains("holds 2 files", Reading.Refusal(Zip("a.csv", "b.csv")));

        zipped = Zip("losses.csv");
        zipped[zipped.AsSpan().IndexOf("1.5"u8)] = (byte)'7';
        Assert.Contains("damaged", Reading.Refusal(zipped));
    }

    [Theory]
    [InlineData("gbk", "损失")]
    [InlineData("windows-1251", "Убыток")]
    public void A_column_that_is_missed_because_of_the_encoding_says_so(string encoding, string name) =>
        Assert.Contains(
            $"--encoding {encoding} gives it",
            Reading.Refusal(TextEncodings.Named(encoding)!.GetBytes($"{name}\n1"), $"--column {name}"));

    [Fact]
    public void Gzip_is_unpacked_and_a_file_cut_short_is_not_a_shorter_file()
    {
        var packed = Gzip(Encoding.UTF8.GetBytes(string.Join('\n', Enumerable.Range(0, 5000))));
        Assert.Equal(5000, Reading.Of(packed).Rows.Count);
        Assert.Contains("cut short", Reading.Refusal(packed[..(packed.Length / 2)]));
    }

    [Fact]
    public void A_line_without_end_is_refused_in_bounded_memory() =>
        Assert.Contains(
            "line 1: the line is longer", Reading.Refusal(new string('7', TextLines.LongestLine + 100_000)));

    [Fact]
    public void Rows_added_between_two_passes_are_left_for_the_next_run()
    {
        var stream = new MemoryStream();
        stream.Write("a\n1\n2\n"u8);
        stream.Position = 0;
        using var file = Reading.Open(stream, "", needsTimes: false, follow: false);
        stream.Seek(0, SeekOrigin.End);
        stream.Write("3\n"u8);
        Assert.Equal(2, file.Read().Count());
    }

    [Fact]
    public void Cells_are_split_as_an_independent_csv_library_splits_them() =>
        Gen.String[Gen.Char["a1,;\" \n"], 0, 6].Array[3].Array[1, 6].Sample(
            table =>
            {
                var text = string.Concat(table.Select(row => string.Join(',', row.Select(Quote)) + "\n"));
                using var peer = CsvDataReader.Create(
                    new StringReader(text), new() { HasHeaders = false, Delimiter = ',' });
                var lines = text.Split('\n')[..^1].Select((line, index) => new Line(index + 1, line));
                foreach (var row in DelimitedText.Parse(lines, ',', new Origin("")))
                {
                    Assert.True(peer.Read());
                    Assert.Equal(
                        [peer.GetString(0), peer.GetString(1), peer.GetString(2)],
                        row.Fields.Select(cell => cell.Verbatim.ToString()));
                }

                Assert.False(peer.Read());
            },
            seed: "0000riskgrpc",
            iter: 300);

    [Fact]
    public void A_damaged_file_gives_a_reading_or_a_message_and_never_a_crash()
    {
        string[] originals =
        [
            "Title\n\nDate;Loss;Desk\n15.01.2024 9:30;(1.250,5 €);\"a;b\"\n16.01.2024;7%;c\nTotal;8;\n",
            ",a,b\n0,1.5,2\n1,NA,3e2\n2,4,5\n\n# end\n",
            "{\"date\": 1710460800000, \"a\": 1.5}\n{\"date\": 1710460900000, \"a\": NaN, \"b\": {\"c\": 1}}\n",
            "20240115\t1\n20240116\t2\n",
            "[[1710460800000, \"1.5\"], [1710460900000, 2], [1710461000000, null]]",
            "\"a\" \"time\"\n\"Feb 24\" 1 093000\n\"Jan 24\" 2 093100\n",
        ];
        const string Letters = "0123456789,;.\t\n\n\"-:/ (){}#%eTZa\0é";
        var random = new Random(7);
        for (var trial = 0; trial < 3000; trial++)
        {
            var text = new StringBuilder(originals[trial % originals.Length]);
            for (var change = random.Next(1, 8); change > 0 && text.Length > 0; change--)
            {
                var at = random.Next(text.Length);
                text.Remove(at, random.Next(Math.Min(6, text.Length - at)))
                    .Insert(at, Letters[random.Next(Letters.Length)]);
            }

            var flags = trial % 7 == 0 ? $"--header-line {trial % 3}" : "";
            var failure = Record.Exception(() => Reading.Of(text.ToString(), flags));
            Assert.True(failure is null or InputException, $"{text}\n{failure}");
        }
    }

    internal static byte[] Gzip(byte[] content)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest))
        {
            gzip.Write(content);
        }

        return packed.ToArray();
    }

    private static byte[] Zip(params string[] names)
    {
        using var bytes = new MemoryStream();
        using (var zip = new ZipArchive(bytes, ZipArchiveMode.Create))
        {
            foreach (var name in names)
            {
                using var entry = zip.CreateEntry(name, CompressionLevel.NoCompression).Open();
                entry.Write(Encoding.UTF8.GetBytes(Clean));
            }
        }

        return bytes.ToArray();
    }

    private static string Quote(string cell) =>
        cell.AsSpan().ContainsAny("\",\n") ? $"\"{cell.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : cell;
}
