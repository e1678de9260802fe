using RiskGrpc.Core;
using RiskGrpc.Server.Books;
using RiskGrpc.Server.Log;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Queries;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Services;

/// <summary>Says what an update of a book would do, by making it and undoing it under the book's lock.</summary>
internal sealed class WhatIfService(CommitLog log, SubjectReader reader, ServerLimits quotas)
{
    public async ValueTask<WhatIfResponse> WhatIfAsync(
        Caller caller, WhatIfRequest request, CancellationToken cancellation)
    {
        Question question = Check(caller, request);
        Work work = await EstimateAsync(question, cancellation);
        bool isLong = question.Query.IsLong || work.Nanoseconds > LongWork.QuickNanoseconds;
        using Workspace? workspace =
            isLong ? await reader.ReserveAsync(caller, [], Effort.Quick, (long)work.Bytes, cancellation) : null;
        long locked = LongWork.ValuesIn(work.Nanoseconds);
        using Outcome held =
            await log.RunAsync(new ReadCommand(question.Scope.Machines, (_, _) => locked), cancellation);
        return isLong ? await LongWork.OnOwnThread(Answer) : Answer();

        WhatIfResponse Answer()
        {
            (GateVerdict[] verdicts, FeedView[] before, FeedView[] after) = Try(caller, question, held, copies: isLong);
            if (isLong)
            {
                held.Dispose();
            }

            return new WhatIfResponse
            {
                Before = question.Query.Build(before, question.Scope.Defaults, cancellation),
                After = question.Query.Build(after, question.Scope.Defaults, cancellation),
                Allowed = !verdicts.Any(verdict => verdict.Blocks),
                Limits = { verdicts.Select(verdict => verdict.ToMessage()) },
                Dominance = { question.Comparisons.Select(c => c.Evaluate(Of(after, c), Of(before, c), cancellation)) },
            };
        }

        static Subject Of(FeedView[] views, PreparedComparison comparison) =>
            Subject.Of(views.First(view => view.Name == comparison.Asked.First));
    }

    private Question Check(Caller caller, WhatIfRequest request)
    {
        caller.RequireBook(Role.Read, request.Book, quotas);
        BookUpdate update = request.ToUpdate();
        if (UpdateMessages.Check(update, request.Book, caller, quotas) is { } fault)
        {
            throw fault;
        }

        PreparedQuery query = caller.PrepareWithNodes(request.Query, quotas);
        var scope = new UpdateScope(request.Book, update, query, caller, quotas);
        string[] compared = query.ReportsBatchFeeds
            ? scope.Subjects[..scope.Defaults]
            : [.. request.Query.Feeds.Intersect(scope.Subjects).Where(scope.IsInBook)];
        HashSet<string> touched =
            [.. update.Nodes(withPositions: true).Select(path => LiveBook.NameOf(request.Book, path))];
        return new Question(request.Book, update, touched, query, scope, Comparisons(compared, [.. request.Orders]));
    }

    private PreparedComparison[] Comparisons(string[] nodes, string[] orders)
    {
        long count = (long)nodes.Length * orders.Length;
        return Math.Max(count, orders.Length) > quotas.MaxComparisons
            ? throw RejectedException.TooLarge(
                "the request has", Math.Max(count, orders.Length), "comparisons", quotas.MaxComparisons)
            : [
                .. nodes.SelectMany(node => orders.Select((order, k) =>
                    new PreparedComparison(
                        new Comparison { First = node, Second = node, Order = order }, $"orders[{k}]", quotas))),
            ];
    }

    private async ValueTask<Work> EstimateAsync(Question question, CancellationToken cancellation)
    {
        string[] names = question.Scope.Machines;
        if (names.Any(name => log.Table.FindOwner(name) is null))
        {
            // A replica knows a machine's size only once it has loaded it.
            (await log.RunAsync(new ReadCommand(names), cancellation)).Dispose();
        }

        BookSize book = LiveBook.Require(log.Table.FindOwner(question.Book), question.Book).Size;
        var work = new Work(
            (question.Touched.Count * (book.Data.Pass.Nanoseconds + (2 * book.CheckNanoseconds)))
            + (question.Comparisons.Length * book.Data.Sort.Nanoseconds),
            question.Touched.Count * book.Data.Pass.Bytes);
        foreach (SubjectSize size in question.Scope.Subjects.Select(
            name => LockedSubjects.SizeOf(log.Table.FindOwner(name), name)))
        {
            Work once =
                new Work(size.Data.Pass.Nanoseconds, size.CopyBytes).Holding(question.Query.WorkOnEach(size.Data));
            work = work.Holding(once).Holding(once);
        }

        return work;
    }

    private (GateVerdict[], FeedView[] Before, FeedView[] After) Try(
        Caller caller, Question question, Outcome held, bool copies)
    {
        LiveBook book = LiveBook.Require(held.Machines[0], question.Book);
        (LossBook state, BookUpdate update) = (book.State.Committed, question.Update);
        var writer = new BookWriter(caller, log, quotas);
        Outcome subjects = question.Scope.BySubject(held);
        return writer.Try(book, () => state.Growth(update), () =>
        {
            BookGate.RequireSet(book, state, update, "WhatIf");
            FeedView[] before = [.. subjects.Names.Select((name, slot) =>
                question.Touched.Contains(name) ? Node(name) : Kept(LockedSubjects.ViewOf(subjects, slot)))];
            (GateVerdict[] verdicts, FeedView[] after) = new BookGate(book, state, book.Current, caller)
                .Try(update, writer.QuotasAt(log.Now), () => Array.ConvertAll(before, After));
            return (verdicts, before, after);
        });

        // A touched node without positions loses 0, on either side. Its losses are about to change, so it is copied.
        FeedView Node(string name) =>
            book.PathOf(name) is { } path ? book.ViewOf(state, path).Snapshot() : FeedView.Missing(name);

        FeedView After(FeedView before) => question.Touched.Contains(before.Name)
            ? Node(before.Name) with { Revision = state.Revision }
            : before;

        FeedView Kept(FeedView view) => copies ? view.Snapshot() : view;
    }

    private sealed record Question(
        string Book,
        BookUpdate Update,
        HashSet<string> Touched,
        PreparedQuery Query,
        UpdateScope Scope,
        PreparedComparison[] Comparisons);
}
