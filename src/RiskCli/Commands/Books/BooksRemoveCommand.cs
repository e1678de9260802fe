using System.CommandLine;
using RiskGrpc.Cli.Output;
using RiskGrpc.Files.Input;
using RiskGrpc.V1;

namespace RiskGrpc.Cli.Commands;

/// <summary>Removes or closes positions.</summary>
internal sealed class BooksRemoveCommand : ClientCommand
{
    private readonly Argument<string> _book = BookOptions.Argument();

    private readonly Argument<string[]> _paths = new("PATH")
    {
        Arity = ArgumentArity.OneOrMore,
        Description = "A position's path within the book, such as rates/swaps/T-1001.",
    };

    private readonly Option<bool> _close = new("--close")
    {
        Description = "In a timeline: keep the positions' past, and only stop waiting for them.",
    };

    private readonly Option<bool> _enforce = BookOptions.EnforceLimits();
    private readonly Option<string> _reason = RecordOptions.Reason();

    public BooksRemoveCommand()
        : base("remove", "Erase positions from a book, all or none.") =>
        Takes(_book, _paths, _close, _enforce, _reason);

    protected override async Task RunAsync(Call call, CancellationToken cancellation)
    {
        var (paths, closes) = (call.Get(_paths), call.Get(_close));
        var request = new UpdateBookRequest
        {
            Book = call.Get(_book),
            EnforceLimits = call.Get(_enforce),
            Reason = call.Get(_reason) ?? "",
        };
        (closes ? request.Close : request.Remove).Add(paths);
        var answer = await call.Client.UpdateBookAsync(request, cancellation);
        BookPages.Tell(answer.Breaches, call.Terminal);
        call.Print(answer, new Page().Line(
            $"{(closes ? "closed" : "removed")} {Origin.Count(paths.Length, "position")}; "
            + $"book \"{request.Book}\" is at revision {answer.Revision}"));
    }
}
