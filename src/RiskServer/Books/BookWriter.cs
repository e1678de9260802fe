using RiskGrpc.Core;
using RiskGrpc.Server.Log;
using RiskGrpc.Server.Model;

namespace RiskGrpc.Server.Books;

/// <summary>Who changes a book, and under what rules.</summary>
internal sealed record BookWriter(Caller Caller, CommitLog Log, ServerLimits Quotas)
{
    private const long DayNanos = 86_400_000_000_000;

    public BookQuotas QuotasAt(long now) => new()
    {
        MaxMagnitude = Quotas.MaxMagnitude,
        MaxPositions = Quotas.MaxBookPositions,
        MaxPathSegments = Quotas.MaxPathSegments,
        MaxPendingTimes = Quotas.MaxPendingTimes,
        LatestTime = now + DayNanos,
    };

    /// <summary>
    /// Tries a change of a book's state, within the memory budget. A refusal leaves the book as it was.
    /// </summary>
    /// <param name="book">The book.</param>
    /// <param name="growth">What the change may add to what the budget knows of.</param>
    /// <param name="change">Makes the change.</param>
    public T Try<T>(LiveBook book, Func<long> growth, Func<T> change)
    {
        try
        {
            Log.Table.Budget.Require(default, new Usage(0, growth()), unbounded: null);
            return change();
        }
        catch (BookException refusal)
        {
            throw Translate(book.Name, refusal);
        }
        catch (Exception fault) when (fault is not RejectedException)
        {
            Log.Repairs.Break(book, fault);
            throw Repairs.Refusal(book);
        }
    }

    public RejectedException Translate(string book, BookException refusal)
    {
        RefusalKind kind = refusal.Fault switch
        {
            BookFault.NotFound => RefusalKind.NotFound,
            BookFault.Conflict => RefusalKind.FailedPrecondition,
            BookFault.TooLarge => RefusalKind.ResourceExhausted,
            _ => RefusalKind.InvalidArgument,
        };
        return refusal.Path is { } path && !Caller.Covers(LiveBook.NameOf(book, path))
            ? RejectedException.OfUpdate(
                kind, book, "too many times are pending, for a position that this key may not see")
            : RejectedException.OfUpdate(kind, book, refusal.Message, refusal.Path, refusal.Index);
    }
}
