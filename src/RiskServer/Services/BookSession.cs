using RiskGrpc.Server.Books;
using RiskGrpc.Server.Log;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Queries;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Services;

/// <summary>One PushBook stream: its query in force, and the order of its updates.</summary>
internal sealed class BookSession(BookWriter writer, SubjectReader reader, Counters counters, TimeProvider time)
    : IPushSession<PushBookRequest, PushBookResponse>
{
    private readonly CommandSequence _sequence = new(haltsOnUnavailable: true);
    private readonly StandingQuery _query = new(asked => writer.Caller.PrepareWithNodes(asked, writer.Quotas));

    public int ReportBytes { get; private set; }

    private CommitLog Log => writer.Log;

    public async ValueTask<PushBookResponse> PushAsync(
        PushBookRequest request, bool more, CancellationToken cancellation, bool throwsRefusal = false)
    {
        long start = time.GetTimestamp();
        UpdateCommand? command = null;
        try
        {
            PreparedQuery query = _query.For(request.Query);
            (command, UpdateScope scope) = Check(request, query);
            Outcome outcome = await Log.CompleteAsync(Log.Submit(command, _sequence, more, cancellation));
            counters.Stored(command.IsDuplicate, command.Size);
            var response = new PushBookResponse
            {
                Report = await ReportAsync(outcome, scope, query, cancellation),
                Duplicate = command.IsDuplicate,
                Revision = (ulong)command.Revision,
            };
            if (outcome.Events.Count > 0)
            {
                response.Breaches.AddRange(outcome.Events.Where(one => writer.Caller.Covers(one.Subject)).ToMessages());
            }

            counters.Answered(time.GetElapsedTime(start));
            return response;
        }
        catch (RejectedException refusal)
        {
            if (command is null && !more)
            {
                Log.Flush();
            }

            counters.Rejected(byGate: refusal.Refusal.Limits.Count > 0);
            if (throwsRefusal || refusal.Kind == RefusalKind.Unavailable)
            {
                throw;
            }

            return new PushBookResponse { Rejection = refusal.Rejection };
        }
    }

    public void Flush() => Log.Flush();

    private (UpdateCommand, UpdateScope) Check(PushBookRequest request, PreparedQuery query)
    {
        (Caller caller, _, ServerLimits quotas) = writer;
        caller.RequireBook(Role.Write, request.Book, quotas);
        Names.Check(request.UpdateId, "update_id", quotas);
        UpdateOperation update = request.ToOperation();
        RejectedException? fault = UpdateMessages.Check(update.Update, request.Book, caller, quotas)
            ?? UpdateMessages.Fault(update, request.Reason, request.Book, quotas);
        var scope = new UpdateScope(request.Book, fault is null ? update.Update : new(), query, caller, quotas);
        ReportBytes = query.ReportBytes(scope.Defaults);
        var command = new UpdateCommand(writer, scope.Machines, update)
        {
            Author = new Author(caller.Key, request.Reason),
            BookId = request.BookId,
            EnforcesLimits = request.EnforceLimits,
            Fault = fault,
            Report = (Effort.Of(query), scope.Subjects.Length),
        };
        return (command, scope);
    }

    private ValueTask<Report> ReportAsync(
        Outcome outcome, UpdateScope scope, PreparedQuery query, CancellationToken cancellation)
    {
        var book = (LiveBook)outcome.Machines[0]!;
        Outcome held = scope.BySubject(outcome);
        return reader.ReportAsync(writer.Caller, held, scope.Defaults, query, cancellation, ViewAt);

        // Counts alone must not make a node keep a sorted copy.
        FeedView ViewAt(int slot) => slot >= scope.Defaults ? LockedSubjects.ViewOf(held, slot)
            : query.IsCountsOnly ? book.CountsOf(book.State.Committed, book.PathOf(held.Names[slot])!)
            : book.ViewOf(book.State.Committed, book.PathOf(held.Names[slot])!);
    }
}
