using RiskGrpc.Server.Books;
using RiskGrpc.Server.Log;
using RiskGrpc.Server.Model;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Services;

/// <summary>Takes the changes of books' positions and scenario sets.</summary>
internal sealed class BookUpdateService(
    CommitLog log, SubjectReader reader, ServerLimits quotas, Counters counters, TimeProvider time)
{
    public BookSession OpenPush(Caller caller)
    {
        caller.Require(Role.Write);
        return new BookSession(new BookWriter(caller, log, quotas), reader, counters, time);
    }

    public async ValueTask<UpdateBookResponse> UpdateBookAsync(
        Caller caller, UpdateBookRequest request, CancellationToken cancellation)
    {
        PushBookResponse response =
            await OpenPush(caller).PushAsync(request.ToPush(), more: false, cancellation, throwsRefusal: true);
        return new UpdateBookResponse
        {
            Report = response.Report,
            Duplicate = response.Duplicate,
            Breaches = { response.Breaches },
            Revision = response.Revision,
        };
    }

    public async ValueTask<StageScenariosResponse> StageScenariosAsync(
        Caller caller, StageScenariosRequest request, CancellationToken cancellation)
    {
        caller.RequireNode(Role.Write, request.Book, quotas);
        var stage = new StageOperation(BookMessages.Checked(request.ScenarioSet, request.Book, quotas));
        using Outcome outcome = await RunAsync(caller, request.Book, stage, caller.Author, cancellation);
        return new StageScenariosResponse { Book = ((LiveBook)outcome.Machines[0]!).ToMessage(caller) };
    }

    public async ValueTask<RollBookResponse> RollBookAsync(
        Caller caller, RollBookRequest request, CancellationToken cancellation)
    {
        caller.RequireNode(Role.Write, request.Book, quotas);
        Names.Check(request.ScenarioSet, "scenario_set", quotas);
        Author author = caller.AuthorWith(request.Reason, quotas);
        var roll = new RollOperation(request.ScenarioSet);
        using Outcome outcome = await RunAsync(caller, request.Book, roll, author, cancellation);
        return new RollBookResponse
        {
            Book = ((LiveBook)outcome.Machines[0]!).ToMessage(caller),
            Breaches = { outcome.Events.ToMessages() },
        };
    }

    private ValueTask<Outcome> RunAsync(
        Caller caller, string book, BookOperation operation, Author author, CancellationToken cancellation) =>
        log.RunAsync(
            new BookCommand(new BookWriter(caller, log, quotas), [book], operation) { Author = author },
            cancellation);
}
