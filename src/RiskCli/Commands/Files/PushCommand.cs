using System.CommandLine;
using RiskGrpc.Cli.Output;
using RiskGrpc.Files.Flags;

namespace RiskGrpc.Cli.Commands;

/// <summary>`riskgrpc push`: adds a column to a feed, each row once.</summary>
internal sealed class PushCommand : ToolCommand
{
    // A scheduled job must end, while a followed pipe waits for the server as long as it takes.
    private static readonly TimeSpan PatienceWithAFile = TimeSpan.FromMinutes(1);

    private readonly Option<string> _feed = new("--feed")
    {
        HelpName = "NAME",
        Description = "The feed to add to. It is created if it does not exist.",
        Required = true,
    };

    private readonly Option<string> _producer = FormatFlags.Text(
        "--producer",
        "NAME",
        "The name under which the server counts the rows already pushed. [default: the file's name; new for a pipe]");

    private readonly InputOptions _input;
    private readonly ServerOptions _server;

    public PushCommand()
        : base("push", "Add a file's column to a feed. Run again, it adds only the rows that are new.")
    {
        Add(_feed);
        _input = new InputOptions(this, severalColumns: false);
        Add(_producer);
        _input.AddFormatOptions(this);
        _server = new ServerOptions(this);
    }

    public override async Task RunAsync(ParseResult arguments, Terminal terminal, CancellationToken cancellation)
    {
        using var input = _input.Read(arguments, terminal, needsTimes: true, follow: true)
            ?? throw new UsageException("give a FILE, or - for standard input");
        var feed = arguments.GetRequiredValue(_feed);
        var producer = arguments.GetValue(_producer) ?? input.FileName ?? $"pipe-{Guid.NewGuid():N}";
        using var client = _server.Connect(arguments, terminal, input.FileName is null ? null : PatienceWithAFile);

        // Asked first, so that a server out of reach is known before a long file is read.
        var earlier = await EarlierPushes.AskAsync(client, feed, producer, cancellation);
        await input.OpenOneColumnAsync(cancellation);
        var file = input.File;
        long? total = file.IsLive ? null : await CheckAsync(input, earlier, cancellation);
        input.TellNotes();
        if (file.IsLive && earlier.Count > 0)
        {
            terminal.Warn($"the input must begin with the {Samples((long)earlier.Count)} that \"{producer}\" has "
                + "pushed, as with `tail -n +1 -f`; only what follows is sent");
        }

        var upload = new Upload(client, earlier, file.Origin, terminal);
        try
        {
            var outOf = total is { } count ? $" of {Formats.Count(count)}" : "";
            using var progress = new ProgressLine(terminal, () => $"pushed {Formats.Count(upload.Stored)}{outOf}");
            await upload.SendAsync(earlier.Skip(file.Read(), file.Origin), cancellation);
        }
        catch when (upload.Stored > 0 || cancellation.IsCancellationRequested)
        {
            var canResume = input.FileName is not null || arguments.GetValue(_producer) is not null;
            var advice = canResume ? "; run it again to add the rest" : "";
            terminal.Warn($"stopped after {Samples(upload.Stored)}{advice}");
            throw;
        }
        finally
        {
            input.TellNotes();
        }

        terminal.WriteLine(Summary(upload, earlier, input));
    }

    private static string Samples(long count) => count == 1 ? "1 sample" : $"{Formats.Count(count)} samples";

    // A bad row anywhere in a file stops the push before anything is sent.
    private static async Task<long> CheckAsync(
        InputSession input, EarlierPushes earlier, CancellationToken cancellation)
    {
        var file = input.File;
        var count = await input.RunAsync("reading", earlier.Skip(file.Read(), file.Origin).LongCount, cancellation);
        return count > 0 || earlier.Count > 0 ? count : throw file.NoSamples();
    }

    private static string Summary(Upload upload, EarlierPushes earlier, InputSession input)
    {
        var before = earlier.Count > 0 ? $"; {Formats.Count(earlier.Count)} had been pushed before" : "";
        var late = upload.Latest is { Late: > 0 } report ? $" ({Formats.Count(report.Late)} came too late for it)" : "";
        var window = upload.Latest is { } feed ? $"; its window holds {Formats.Count(feed.Count)}{late}" : "";
        return $"pushed {Samples(upload.Stored)} of {input.File.ListColumns()} ({input.Kind}) "
            + $"to feed \"{earlier.Feed}\"{before}{window}";
    }
}
