using RiskGrpc.Core;
using RiskGrpc.Server.Log;
using RiskGrpc.Server.Model;

namespace RiskGrpc.Server.Books;

/// <summary>
/// A change of a book. It is decided by making it, on the book as the entries ahead of it will leave it, so the rules
/// stand once and an entry that is accepted is sure to apply.
/// </summary>
/// <param name="writer">Who asks.</param>
/// <param name="names">The book, and then any other subjects that the answer reads.</param>
/// <param name="operation">What to do.</param>
internal class BookCommand(BookWriter writer, string[] names, BookOperation operation)
    : TentativeCommand<LiveBook>(names)
{
    /// <summary>The id that the book must have, if any.</summary>
    public string BookId { get; init; } = "";

    public override long Size => operation.Size;

    public override Usage Growth => new(0, Size * sizeof(double));

    protected BookWriter Writer => writer;

    public override long WorkOn(StateMachine machine, int index) => base.WorkOn(machine, index)
        + (index == 0 && machine is LiveBook book && operation.Work(book.Size) is > LargeEntry and var work ? work : 0);

    protected override Entry? Evaluate(LiveBook machine, IReadOnlyList<Entry> ahead, long now) =>
        Make(LiveBook.Require(machine, Names[0], BookId), operation, ahead, now);

    protected override RejectedException Missing() => LiveBook.Missing(Names[0], writer.Log.Table.FindOwner(Names[0]));

    protected static BookMetadata MetadataAfter(LiveBook book, IReadOnlyList<Entry> ahead) =>
        ahead is [.., BookEntry last] ? last.Metadata : book.Current;

    /// <summary>Makes the change, which may be null. A refusal must leave the state as it was.</summary>
    protected virtual BookChange? Apply(LiveBook book, LossBook state, BookMetadata before, BookQuotas quotas) =>
        operation.Apply(state, quotas);

    protected BookEntry? Make(LiveBook book, BookOperation accepted, IReadOnlyList<Entry> ahead, long now)
    {
        BookMetadata before = MetadataAfter(book, ahead);
        (long growth, string? set) = (0, null);
        BookChange? change = writer.Try(
            book,
            () => (growth = accepted.Growth(book.State.After(ahead))) == 0 ? 0
                : growth + ahead.Sum(entry => entry.Growth.Bytes),
            () => Attempt(book.State.After(ahead)));
        if (change is null)
        {
            return null;
        }

        var entry = new BookEntry(accepted, book.Size)
        {
            After = accepted.After(before, change.Revision, now),
            Growth = new Usage(0, growth),
            Audit = BookAudit.Of(book, accepted, change, set),
        };
        book.State.Keep(entry, change);
        return entry;

        BookChange? Attempt(LossBook state)
        {
            set = (state as ScenarioBook)?.Scenarios.Id;
            BookChange? made = Apply(book, state, before, writer.QuotasAt(now));
            if (made is { FirstAmendments: [var first, ..] } && !writer.Caller.MayAmend)
            {
                made.Undo();
                writer.Caller.RequireAmendment(book.NameOf(first.Path));
            }

            return made;
        }
    }
}
