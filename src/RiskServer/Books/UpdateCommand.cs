using RiskGrpc.Core;
using RiskGrpc.Server.Log;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Queries;

namespace RiskGrpc.Server.Books;

/// <summary>An update of a book: exactly once by its id, and through the gate if it asks for that.</summary>
/// <param name="writer">Who asks.</param>
/// <param name="names">The book, and then any other subjects that the answer reads.</param>
/// <param name="update">What to do.</param>
internal sealed class UpdateCommand(BookWriter writer, string[] names, UpdateOperation update)
    : BookCommand(writer, names, update)
{
    public bool EnforcesLimits { get; init; }

    /// <summary>What is wrong with the request itself. Its id is recognised first.</summary>
    public RejectedException? Fault { get; init; }

    /// <summary>What reading the answer takes, for so many subjects.</summary>
    public (Effort Effort, int Subjects) Report { get; init; }

    public bool IsDuplicate { get; private set; }

    /// <summary>The revision that it made, now or the first time.</summary>
    public long Revision { get; private set; }

    public override long WorkOn(StateMachine machine, int index) => base.WorkOn(machine, index)
        + (Report.Effort.LockedWork(((ISubjects)machine).SizeOf(Names[index])) * (index == 0 ? Report.Subjects : 1));

    protected override Entry? Evaluate(LiveBook machine, IReadOnlyList<Entry> ahead, long now)
    {
        LiveBook book = LiveBook.Require(machine, Names[0], BookId);
        Receipt? earlier = book.Ids.Find(update.IdHash) ?? FindAhead(ahead);
        (IsDuplicate, Revision) = (earlier is not null, earlier?.Revision ?? (book.Applied.Revision + ahead.Count + 1));
        if (earlier is { } receipt)
        {
            return receipt.Fingerprint == update.Fingerprint ? null : throw Refusal(
                RefusalKind.AlreadyExists, $"update_id \"{update.Id}\" was used for a different update");
        }

        return Fault is null ? Make(book, WithBookmark(MetadataAfter(book, ahead), now), ahead, now) : throw Fault;
    }

    protected override BookChange Apply(LiveBook book, LossBook state, BookMetadata before, BookQuotas quotas)
    {
        BookGate.RequireSet(book, state, update.Update, EnforcesLimits ? "enforce_limits" : null);
        return EnforcesLimits
            ? new BookGate(book, state, before, Writer.Caller).Pass(update.Update, quotas)
            : update.Apply(state, quotas);
    }

    private Receipt? FindAhead(IReadOnlyList<Entry> ahead)
    {
        for (int k = 0; k < ahead.Count; k++)
        {
            if (((BookEntry)ahead[k]).Operation is UpdateOperation other && other.IdHash == update.IdHash)
            {
                return Receipt.Of(other, ahead[k]);
            }
        }

        return null;
    }

    private UpdateOperation WithBookmark(BookMetadata metadata, long now)
    {
        if (update.SourcePosition is not { } position)
        {
            return update;
        }

        if (metadata.Producers.TryGetValue(update.Producer, out Bookmark last))
        {
            return position > last.SourcePosition ? update : throw Refusal(
                RefusalKind.FailedPrecondition,
                $"source_position is {position}, but producer \"{update.Producer}\" has reached {last.SourcePosition}");
        }

        int most = Writer.Quotas.MaxProducersPerFeed;
        return metadata.Producers.Count < most ? update
            : metadata.DisplaceableProducer(now) is { } idle ? update with { ForgottenProducer = idle }
            : throw Refusal(
                RefusalKind.ResourceExhausted,
                $"it would have {metadata.Producers.Count + 1:N0} producers; the limit is {most:N0}");
    }

    private RejectedException Refusal(RefusalKind kind, string problem) =>
        RejectedException.OfUpdate(kind, Names[0], problem);
}
