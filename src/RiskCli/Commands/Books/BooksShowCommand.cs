using System.CommandLine;
using RiskGrpc.Cli.Output;

namespace RiskGrpc.Cli.Commands;

/// <summary>Describes one book, or lists its positions.</summary>
internal sealed class BooksShowCommand : ClientCommand
{
    private readonly Argument<string> _book = BookOptions.Argument();

    private readonly Option<bool> _positions = new("--positions")
    {
        Description = "List the positions instead; BOOK may then be any node, such as firm/rates.",
    };

    private readonly Option<bool> _unstaged = new("--unstaged")
    {
        Description = "List only the positions that lack losses in the staged set.",
    };

    public BooksShowCommand()
        : base("show", "Show a book's scenarios and revision, or its positions.") =>
        Takes(_book, _positions, _unstaged);

    protected override async Task RunAsync(Call call, CancellationToken cancellation)
    {
        if (call.Get(_positions) || call.Get(_unstaged))
        {
            var positions = await call.Client.ListPositionsAsync(call.Get(_book), call.Get(_unstaged), cancellation)
                .ToListAsync(cancellation);
            call.Print(positions, BookPages.Positions(positions));
        }
        else
        {
            var book = await call.Client.GetBookAsync(call.Get(_book), cancellation);
            call.Print(book, BookPages.Details(book));
        }
    }
}
