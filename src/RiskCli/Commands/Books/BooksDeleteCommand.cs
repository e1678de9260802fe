using System.CommandLine;
using RiskGrpc.Cli.Output;
using RiskGrpc.Files.Input;

namespace RiskGrpc.Cli.Commands;

/// <summary>Deletes one book.</summary>
internal sealed class BooksDeleteCommand : ClientCommand
{
    private readonly Argument<string> _book = BookOptions.Argument();
    private readonly Option<string> _reason = RecordOptions.Reason();

    public BooksDeleteCommand()
        : base("delete", "Delete a book for good, with its positions and limits.") => Takes(_book, _reason);

    protected override async Task RunAsync(Call call, CancellationToken cancellation)
    {
        var book = await call.Client.GetBookAsync(call.Get(_book), cancellation);
        await call.Client.DeleteBookAsync(book.Name, call.Get(_reason) ?? "", cancellation);
        var positions = Origin.Count((long)book.PositionCount, "position");
        call.Print(book, new Page().Line($"deleted book \"{book.Name}\" and its {positions}"));
    }
}
