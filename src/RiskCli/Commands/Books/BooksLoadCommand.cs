using System.CommandLine;
using Grpc.Core;
using RiskGrpc.Cli.Output;
using RiskGrpc.Client;
using RiskGrpc.Files.Flags;
using RiskGrpc.Files.Input;
using RiskGrpc.V1;

namespace RiskGrpc.Cli.Commands;

/// <summary>`riskgrpc books load`: writes a file's positions to a book.</summary>
internal sealed class BooksLoadCommand : ToolCommand
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(1);

    private readonly Option<string> _book = BookOptions.Book(
        "The book to write to. A missing one is created, with the file's scenarios as its set.");

    private readonly Option<string> _set = FormatFlags.Text(
        "--scenario-set", "ID", "The set that the file was priced in. [default: the book's; else the last date]");

    private readonly Option<ulong?> _stage = new("--stage-at")
    {
        HelpName = "REVISION",
        Description = "Fill the next set, for `books roll`, with the positions as they stood at this revision.",
    };

    private readonly Option<string> _under = BookOptions.Under();
    private readonly Option<bool> _enforce = BookOptions.EnforceLimits();
    private readonly Option<string> _reason = RecordOptions.Reason();
    private readonly WindowOption _window = new();
    private readonly JsonOption<UpdateBookResponse> _json = new();
    private readonly InputOptions _input;
    private readonly ServerOptions _server;

    public BooksLoadCommand()
        : base("load", "Write a file's positions to a book. Run again after an interruption, it resumes.")
    {
        Add(_book);
        _input = new InputOptions(this, FileShape.Positions);
        Array.ForEach<Option>([_under, _window, _enforce, _set, _stage, _reason, _json], Add);
        _input.AddFormatOptions(this);
        _server = new ServerOptions(this);
    }

    public override async Task RunAsync(ParseResult arguments, Terminal terminal, CancellationToken cancellation)
    {
        using var input = _input.Read(arguments, terminal, needsTimes: true)
            ?? throw new UsageException("give a FILE of positions, or - for standard input");
        using var client = _server.Connect(arguments, terminal, Patience);
        var name = arguments.GetRequiredValue(_book);
        var (id, stage) = (arguments.GetValue(_set), arguments.GetValue(_stage));
        var book = await FindAsync(client, name, cancellation);
        CheckOptions(arguments, book);
        var table = await input.LoadPositionsAsync(_window.Read(arguments), cancellation);
        var positions = new FilePositions(table, arguments.GetValue(_under), input.File.Origin);
        ScenarioSet? set = null;
        if (book?.Settings.Timeline is { } timeline)
        {
            positions.Check(timeline);
        }
        else
        {
            set = book is null || stage is not null ? positions.ScenarioSet(id) : book.Settings.ScenarioSet;
            set = stage is not null && book!.Staged?.Id == set.Id ? book.Staged : set;
            var isCurrent = book is not null && stage is null;
            positions.Check(set, isCurrent ? $"; if these are the next scenarios, {HowToRoll(book!)}" : "");
            book = await PrepareAsync(client, name, book, set, stage is not null, cancellation);
        }

        var template = new UpdateBookRequest
        {
            Book = name,
            BookId = book.BookId,
            ScenarioSet = set?.Id ?? "",
            PricedAtRevision = stage ?? 0,
            EnforceLimits = arguments.GetValue(_enforce),
            Reason = arguments.GetValue(_reason) ?? "",
        };
        var answer = await new BookLoad(client, template, stage is not null, terminal)
            .SendAsync(set is null ? positions.TimelineUpdates() : positions.VectorUpdates(), cancellation);
        if (ReportPage.Waits(answer.Report).FirstOrDefault() is { } wait)
        {
            terminal.Warn(wait);
        }

        var scenarios = set is null
            ? $"at {Origin.Count(positions.ScenarioCount, "time")}"
            : $"in the {Origin.Count(positions.ScenarioCount, "scenario")} of \"{set.Id}\"";
        _json.Print(arguments, terminal, answer, () => new Page().Line(
            $"{(stage is null ? "loaded" : "staged")} {Origin.Count(positions.Count, "position")} "
            + $"({input.Kind}) {scenarios}; book \"{name}\" is at revision {answer.Revision}"));
    }

    private static string HowToRoll(Book book) =>
        $"load them with --stage-at REVISION (the book is at {book.Revision}), and then run `books roll`";

    private static async Task<Book?> FindAsync(RiskClient client, string name, CancellationToken cancellation)
    {
        try
        {
            return await client.GetBookAsync(name, cancellation);
        }
        catch (RpcException refusal) when (refusal.StatusCode == StatusCode.NotFound)
        {
            return null;
        }
    }

    // Creates the book, or stages the set, where that is still to be done.
    private static async Task<Book> PrepareAsync(
        RiskClient client, string name, Book? book, ScenarioSet set, bool stages, CancellationToken cancellation)
    {
        if (book is null)
        {
            return await client.CreateBookAsync(name, new() { ScenarioSet = set }, cancellation);
        }

        if (stages && book.Staged?.Id != set.Id)
        {
            await client.StageScenariosAsync(name, set, cancellation);
        }

        return book;
    }

    private void CheckOptions(ParseResult arguments, Book? book)
    {
        var (id, enforces) = (arguments.GetValue(_set), arguments.GetValue(_enforce));
        var stages = arguments.GetValue(_stage) is not null;
        var mistake = book switch
        {
            null when stages || enforces => $"there is no book \"{arguments.GetValue(_book)}\"",
            { Settings.Timeline: not null } when stages || enforces || id is not null =>
                "--scenario-set, --stage-at and --enforce-limits are for scenario sets, and this book is a timeline",
            { Settings.ScenarioSet.Id: { } current } when !stages && id is not null && id != current =>
                $"the book's scenario set is \"{current}\", not \"{id}\"; --stage-at fills the next one",
            _ when stages && enforces => "--enforce-limits does not go with --stage-at; `books roll` checks the limits",
            _ => null,
        };
        if (mistake is not null)
        {
            throw new UsageException(mistake);
        }
    }
}
