using System.CommandLine;
using RiskGrpc.Cli.Output;

namespace RiskGrpc.Cli.Commands;

/// <summary>Switches a book to its staged scenario set.</summary>
internal sealed class BooksRollCommand : ClientCommand
{
    private readonly Argument<string> _book = BookOptions.Argument();

    private readonly Argument<string?> _set = new("SET")
    {
        Arity = ArgumentArity.ZeroOrOne,
        Description = "The set to roll to, which makes the command safe to repeat. [default: the staged one]",
    };

    private readonly Option<string> _reason = RecordOptions.Reason();

    public BooksRollCommand()
        : base("roll", "Switch a book to its staged scenario set, and check its limits.") =>
        Takes(_book, _set, _reason);

    protected override async Task RunAsync(Call call, CancellationToken cancellation)
    {
        var name = call.Get(_book);
        var set = call.Arguments.GetValue(_set)
            ?? (await call.Client.GetBookAsync(name, cancellation)).Staged?.Id
            ?? throw new UsageException($"book \"{name}\" has no staged set; `books load --stage-at` fills one");
        var answer = await call.Client.RollBookAsync(name, set, call.Get(_reason) ?? "", cancellation);
        BookPages.Tell(answer.Breaches, call.Terminal);
        call.Print(answer, new Page().Line($"book \"{name}\" holds {BookPages.Holds(answer.Book.Settings)}"));
    }
}
