using System.CommandLine;
using System.Text;
using RiskGrpc.Files.Flags;
using RiskGrpc.Files.Input;
using RiskGrpc.Files.Samples;
using RiskGrpc.Files.Values;

namespace RiskGrpc.Files.Tests;

/// <summary>What the commands make of some bytes under some flags, which are separated by spaces.</summary>
internal sealed record Reading(IReadOnlyList<string> Columns, List<Observation> Rows, string Notes)
{
    public double[] Losses => [.. Rows.Select(row => Assert.Single(row.Losses))];

    public string[] Times => [.. Rows.Select(row => row.Time is { } time ? UnixTime.Format(time) : "")];

    public static Reading Of(string text, string flags = "", bool needsTimes = false) =>
        Of(Encoding.UTF8.GetBytes(text), flags, needsTimes);

    public static Reading Of(byte[] bytes, string flags = "", bool needsTimes = false)
    {
        using var file = Open(new MemoryStream(bytes), flags, needsTimes, follow: false);
        return new(file.Columns, [.. file.Read()], string.Join('\n', file.TakeNotes()));
    }

    /// <summary>A file that Fixtures/make.py wrote.</summary>
    public static byte[] Fixture(string name)
    {
        using var bytes = new MemoryStream();
        using var resource = typeof(Reading).Assembly.GetManifestResourceStream(name)!;
        resource.CopyTo(bytes);
        return bytes.ToArray();
    }

    public static string Refusal(string text, string flags = "", bool needsTimes = false) =>
        Refusal(Encoding.UTF8.GetBytes(text), flags, needsTimes);

    public static string Refusal(byte[] bytes, string flags = "", bool needsTimes = false) =>
        Assert.Throws<InputException>(() => Of(bytes, flags, needsTimes)).Message;

    public static LossFile Open(
        Stream stream,
        string flags,
        bool needsTimes,
        bool follow,
        Action<string>? onBadRow = null,
        FileShape shape = FileShape.SeveralColumns | FileShape.SeveralFeeds)
    {
        var command = new Command("read");
        var readFlags = new ReadFlags(command, shape);
        readFlags.AddFormatOptions(command);
        var arguments = command.Parse($"- {flags}");
        Assert.Empty(arguments.Errors);
        var (path, options) = readFlags.Read(arguments)!.Value;
        options = options with
        {
            NeedsTimes = needsTimes,
            Follow = follow,
            OnBadRow = onBadRow,
            NameFault = name => name.Any(char.IsControl) ? "has a control character" : null,
        };
        var file = new LossFile(path, options, () => stream);
        file.Open(CancellationToken.None);
        return file;
    }
}
