using System.CommandLine;
using RiskGrpc.Cli.Output;
using RiskGrpc.Files.Flags;

namespace RiskGrpc.Cli.Commands;

/// <summary>Lists books.</summary>
internal sealed class BooksListCommand : ClientCommand
{
    private readonly Option<string> _prefix = FormatFlags.Text(
        "--prefix", "TEXT", "Only books whose names start with this.");

    public BooksListCommand()
        : base("list", "List the books, by name.") => Takes(_prefix);

    protected override async Task RunAsync(Call call, CancellationToken cancellation)
    {
        var prefix = call.Get(_prefix) ?? "";
        var books = await call.Client.ListBooksAsync(prefix, cancellation).ToListAsync(cancellation);
        if (books.Count > 0)
        {
            call.Print(books, BookPages.List(books));
        }
        else
        {
            call.Terminal.Warn(prefix.Length > 0
                ? $"no book's name starts with \"{prefix}\""
                : "there are no books yet; `riskgrpc books load FILE --book NAME` makes one");
        }
    }
}
