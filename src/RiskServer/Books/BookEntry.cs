using RiskGrpc.Server.Log;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Storage.Records;

namespace RiskGrpc.Server.Books;

/// <summary>One revision of a book.</summary>
internal sealed class BookEntry(BookOperation operation, BookSize size) : Entry
{
    public BookOperation Operation => operation;

    public BookMetadata Metadata => (BookMetadata)After;

    /// <summary>It changed a timeline's past. This is known once it has been applied.</summary>
    public bool Amends { get; set; }

    public override ChangeKind Kind => operation switch
    {
        LimitOperation => ChangeKind.Limit,
        UpdateOperation => Amends ? ChangeKind.Amendment : ChangeKind.Samples,
        _ => ChangeKind.Settings,
    };

    public override long Size => operation.Size;

    public override bool IsSlow { get; } = operation.Work(size) > Command.LargeEntry;

    public override Change ToRecord() => new() { Book = operation.ToRecord() };
}
