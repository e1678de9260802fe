using System.CommandLine;
using RiskGrpc.Cli.Output;
using RiskGrpc.Files.Flags;
using RiskGrpc.Files.Input;

namespace RiskGrpc.Cli.Commands;

/// <summary>`riskgrpc push`: adds a column to a feed, each row once.</summary>
internal sealed class PushCommand : ToolCommand
{
    // A scheduled job must end, while a followed pipe waits for the server as long as it takes.
    private static readonly TimeSpan PatienceWithAFile = TimeSpan.FromMinutes(1);

    private readonly Option<string> _feed = new("--feed")
    {
        HelpName = "NAME",
        Description = "The feed to add to, which is created if need be. With --feed-column, the start of each name.",
        Required = true,
    };

    private readonly Option<string> _producer = FormatFlags.Text(
        "--producer",
        "NAME",
        "The name under which the server counts the rows already pushed. [default: the file's name; new for a pipe]");

    private readonly Option<string> _onError = FormatFlags.Text(
        "--on-error", "stop|skip", "At a pipe's bad line: stop, or report it and go on. [default: stop]");

    private readonly InputOptions _input;
    private readonly ServerOptions _server;

    public PushCommand()
        : base("push", "Add a file's column to a feed. Run again, it adds only the rows that are new.")
    {
        Add(_feed);
        _input = new InputOptions(this, FileShape.SeveralFeeds);
        Add(_producer);
        Add(_onError);
        _input.AddFormatOptions(this);
        _server = new ServerOptions(this);
    }

    private enum OnError
    {
        Stop,
        Skip,
    }

    public override async Task RunAsync(ParseResult arguments, Terminal terminal, CancellationToken cancellation)
    {
        var skips = FormatFlags.Choice<OnError>(arguments, _onError) == OnError.Skip;
        using var input = _input.Read(arguments, terminal, needsTimes: true, follow: true, skips)
            ?? throw new UsageException("give a FILE, or - for standard input");
        if (skips && input.FileName is not null)
        {
            throw new UsageException("--on-error skip is for a pipe; mend a file's bad line, or use --skip-lines");
        }

        var producer = arguments.GetValue(_producer) ?? input.FileName ?? $"pipe-{Guid.NewGuid():N}";
        using var client = _server.Connect(arguments, terminal, input.FileName is null ? null : PatienceWithAFile);
        var file = input.File;
        var earlier = new EarlierPushes(client, file, arguments.GetRequiredValue(_feed), producer);
        if (!file.IsLong)
        {
            // Asked first, so that a server out of reach is known before a long file is read.
            await earlier.AskAsync("", cancellation);
        }

        await input.OpenOneColumnAsync(cancellation);
        var copies = arguments.GetValue(_producer) is null && input.FileName is not null && file.HasDates
            ? new RenamedCopies(client, file.Origin)
            : null;
        long? total = file.IsLive || skips ? null : await CheckAsync(input, earlier, copies, cancellation);
        input.TellNotes();
        if (file.IsLive && earlier.Feeds is [{ Earlier: > 0 } resumed])
        {
            terminal.Warn($"the input must begin with the {Samples((long)resumed.Earlier)} that \"{producer}\" has "
                + "pushed, as with `tail -n +1 -f`; only what follows is sent");
        }

        var upload = new Upload(client, producer, file, terminal);
        try
        {
            var outOf = total is { } count ? $" of {Formats.Count(count)}" : "";
            using var progress = new ProgressLine(terminal, () => $"pushed {Formats.Count(upload.Stored)}{outOf}");
            await upload.SendAsync(earlier.NewRows(cancellation), cancellation);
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
            if (file.Origin.BadRows > 0)
            {
                terminal.Warn($"skipped {Origin.Count(file.Origin.BadRows, $"bad {file.Origin.Unit}")} in all");
            }
        }

        if (file.Origin.BadRows > 0 && Array.TrueForAll(earlier.Feeds, feed => feed is { Earlier: 0, Stored: 0 }))
        {
            throw file.NoSamples();
        }

        Array.ForEach(earlier.Feeds, feed => terminal.WriteLine(Summary(feed, input)));
    }

    private static string Samples(long count) => Origin.Count(count, "sample");

    // A bad row anywhere in a file stops the push before anything is sent.
    private static async Task<long> CheckAsync(
        InputSession input, EarlierPushes earlier, RenamedCopies? copies, CancellationToken cancellation)
    {
        var rows = earlier.NewRows(cancellation);
        rows = copies?.Refuse(rows, cancellation) ?? rows;
        var count = await input.RunAsync("reading", rows.LongCount, cancellation);
        return count > 0 || earlier.Feeds.Any(feed => feed.Earlier > 0) ? count : throw input.File.NoSamples();
    }

    private static string Summary(FeedProgress feed, InputSession input)
    {
        var before = feed.Earlier > 0 ? $"; {Formats.Count(feed.Earlier)} had been pushed before" : "";
        var late = feed.Latest is { Late: > 0 } report ? $" ({Formats.Count(report.Late)} came too late for it)" : "";
        var window = feed.Latest is { } latest ? $"; its window holds {Formats.Count(latest.Count)}{late}" : "";
        return $"pushed {Samples(feed.Stored)} of {input.File.ListColumns()} ({input.Kind}) "
            + $"to feed \"{feed.Feed}\"{before}{window}";
    }
}
