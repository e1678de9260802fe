using RiskGrpc.Core;
using RiskGrpc.Server.Books;
using RiskGrpc.Server.Log;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Storage;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Services;

/// <summary>Creates, finds and deletes books, and lists their positions.</summary>
internal sealed class BookService(CommitLog log, BookType books, ServerLimits quotas)
{
    private const int MostOnPage = 1000;

    public async ValueTask<CreateBookResponse> CreateBookAsync(
        Caller caller, CreateBookRequest request, CancellationToken cancellation)
    {
        string name = request.Name;
        caller.RequireNode(Role.Write, name, quotas);
        if (NodePath.HasEmptySegment(name))
        {
            throw RejectedException.OfBook(
                RefusalKind.InvalidArgument, name, "its name has an empty part between slashes");
        }

        BookHead settings = BookMessages.Checked(request.Settings, name, quotas);
        TimeSpan history = FeedMessages.DurationFault(request.Settings.History, "history") is { } fault
            ? throw RejectedException.OfBook(RefusalKind.InvalidArgument, name, fault)
            : request.Settings.History?.ToTimeSpan() ?? TimeSpan.Zero;
        LiveBook fresh = books.Create(name, settings, history);
        await RefuseStoredBeneathAsync(name, cancellation);
        using Outcome outcome =
            await log.ChangeAsync(new(name, Decide) { IsUrgent = true, Author = caller.Author }, cancellation);
        var book = (LiveBook)outcome.Machines[0]!;

        // Programs repeat the call when they start, so it still succeeds after a roll.
        return HasSettings(book, settings) && book.History == history
            ? new CreateBookResponse { Book = book.ToMessage(caller) }
            : throw Taken(name, "it already exists with other settings; delete it, or choose another name");

        void Decide(Plan plan, Draft? draft)
        {
            if (draft is { Machine: var owner } && (owner is not LiveBook || owner.Name != name))
            {
                throw Taken(name, $"the name belongs to the {(owner is LiveBook ? "book" : "feed")} \"{owner.Name}\"");
            }

            if (draft is null)
            {
                caller.RequireCreation(name);
                plan.RequireRoom(newMachines: 1, fresh.Usage);
                plan.Audit(
                    plan.Create(plan.FindBeneath(name) is { } other ? throw TakenBeneath(name, other) : fresh),
                    new AuditEntry(AuditActions.CreateBook, name, After: BookAudit.Describe(fresh)).OnNode());
            }
        }
    }

    public async ValueTask<GetBookResponse> GetBookAsync(
        Caller caller, GetBookRequest request, CancellationToken cancellation)
    {
        caller.RequireBook(Role.Read, request.Name, quotas);
        using Outcome read = await log.ReadAsync(request.Name, cancellation);
        return new GetBookResponse { Book = LiveBook.Require(read.Machines[0], request.Name).ToMessage(caller) };
    }

    public async ValueTask<ListBooksResponse> ListBooksAsync(
        Caller caller, ListBooksRequest request, CancellationToken cancellation)
    {
        string? visible = caller.RequireListing(request.Prefix, quotas);
        string after = Pages.Read(request.PageToken, "books") ?? "";
        int size = Pages.Size(request.PageSize, MostOnPage);

        // A key whose prefix lies within a book sees that book, whose name is a leading part of the prefix.
        List<string> names =
        [
            .. Names.Ancestors(caller.Prefix)
                .Where(name =>
                    name.StartsWith(request.Prefix, StringComparison.Ordinal) && Names.Compare(name, after) > 0),
        ];
        if (visible is { } prefix)
        {
            names.AddRange(
                (await log.ListAsync(MachineKind.Book, prefix, after, size + 1, cancellation)).Select(one => one.Name));
        }

        var response = new ListBooksResponse();
        foreach (string name in names)
        {
            if (response.Books.Count == size)
            {
                response.NextPageToken = Pages.Token("books", response.Books[^1].Name);
                break;
            }

            using Outcome read = await log.RunAsync(new ReadCommand([name]) { AcceptsBroken = true }, cancellation);
            if (read.Machines[0] is LiveBook book && book.Name == name)
            {
                response.Books.Add(book.IsBroken ? new Book { Name = name, BookId = book.FeedId }
                    : book.ToMessage(caller, withColumns: false));
            }
        }

        return response;
    }

    /// <summary>The name of the book in memory that a name lies in, or null. It never waits.</summary>
    public string? LoadedBookOf(string node) => (log.Table.FindOwner(node) as LiveBook)?.Name;

    public async ValueTask<DeleteBookResponse> DeleteBookAsync(
        Caller caller, DeleteBookRequest request, CancellationToken cancellation)
    {
        caller.RequireNode(Role.Admin, request.Name, quotas);
        Author author = caller.AuthorWith(request.Reason, quotas);
        var delete = new ChangeCommand(request.Name, Decide)
        {
            IsUrgent = true,
            AcceptsBroken = true,
            Author = author,
        };
        (await log.ChangeAsync(delete, cancellation)).Dispose();
        return new DeleteBookResponse();

        void Decide(Plan plan, Draft? draft)
        {
            LiveBook book = LiveBook.Require(draft?.Machine, request.Name, request.BookId);
            plan.Audit(draft!, new AuditEntry(AuditActions.DeleteBook, book.Name, BookAudit.Describe(book)).OnNode());
            plan.Delete(draft!);
        }
    }

    public async ValueTask<ListPositionsResponse> ListPositionsAsync(
        Caller caller, ListPositionsRequest request, CancellationToken cancellation)
    {
        caller.RequireNode(Role.Read, request.Node, quotas);
        string? after = Pages.Read(request.PageToken, "positions");
        int size = Pages.Size(request.PageSize, MostOnPage);
        using Outcome read = await log.ReadAsync(request.Node, cancellation);
        LiveBook book = read.Machines[0] as LiveBook ?? throw RejectedException.MissingNode(request.Node);

        // A node may lose its last position between two pages.
        string path = (after is null ? book.Find(request.Node) : book.PathOf(request.Node))
            ?? throw RejectedException.MissingNode(request.Node);
        if (after is not null && !NodePath.IsAtOrBeneath(after, path))
        {
            throw Pages.BadToken();
        }

        LossBook state = book.State.Committed;
        BookNode[] found = state.Nodes.Find(path) is { } node
            ? [.. state.Nodes.PositionsFrom(node, after, IsWanted).Take(size + 1)] : [];
        return new ListPositionsResponse
        {
            Positions = { found.Take(size).Select(position => position.ToStatus(state)) },
            NextPageToken = found.Length > size ? Pages.Token("positions", found[size - 1].Path) : "",
            BookId = book.FeedId,
            Revision = (ulong)state.Revision,
        };

        bool IsWanted(BookNode node) => !request.OnlyUnstaged || (state as ScenarioBook)?.UnstagedCount(node) > 0;
    }

    private static bool HasSettings(LiveBook book, BookHead settings) => settings.Scenarios is { } set
        ? set.IsSame(book.Original.Scenarios) || set.IsSame((book.State.Committed as ScenarioBook)?.Scenarios)
        : book.Original.Timeline is { } own
            && (own.WindowCount, own.Interval) == (settings.Timeline!.WindowCount, settings.Timeline.Interval);

    private static RejectedException Taken(string name, string problem) =>
        RejectedException.OfBook(RefusalKind.AlreadyExists, name, problem);

    private static RejectedException TakenBeneath(string name, string other) =>
        Taken(name, $"a book owns every name under \"{name}/\", but \"{other}\" exists");

    // A replica has only some of the store's machines in memory. The commit guards against one that comes after this.
    private async ValueTask RefuseStoredBeneathAsync(string name, CancellationToken cancellation)
    {
        if (await log.ListAsync(kind: null, $"{name}/", after: "", most: 1, cancellation) is [var other])
        {
            throw TakenBeneath(name, other.Name);
        }
    }
}
