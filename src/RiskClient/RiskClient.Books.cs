using RiskGrpc.Client.Connections;
using RiskGrpc.V1;

namespace RiskGrpc.Client;

// Books. A node's name also serves wherever a feed's is read.
public sealed partial class RiskClient
{
    /// <summary>A stream of updates that the server applies exactly once. Keep it for as long as you write.</summary>
    /// <param name="book">The book's name.</param>
    /// <param name="query">
    /// What each response reports. With no feeds, it is of the nodes above the positions that the update touched. By
    /// default, counts only.
    /// </param>
    public BookWriter CreateBookWriter(string book, Query? query = null)
    {
        ArgumentException.ThrowIfNullOrEmpty(book);
        ObjectDisposedException.ThrowIf(_servers.Closing.IsCancellationRequested, this);
        return new(_servers, book, query?.Clone() ?? new Query(), _maxBufferedBytes);
    }

    /// <summary>Applies one update, exactly once. A request without an id gets a random one.</summary>
    public Task<UpdateBookResponse> UpdateBookAsync(
        UpdateBookRequest request, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(request);
        var named = request.UpdateId.Length > 0 ? request : new(request) { UpdateId = NewId() };
        return Rpc.UpdateBookAsync(named, cancellationToken: cancellationToken).ResponseAsync;
    }

    /// <summary>What an update would do to the measures and the limits. Nothing is stored.</summary>
    public Task<WhatIfResponse> WhatIfAsync(WhatIfRequest request, CancellationToken cancellationToken = default) =>
        Rpc.WhatIfAsync(request, cancellationToken: cancellationToken).ResponseAsync;

    /// <summary>Creates a book. Repeating it with the same settings succeeds.</summary>
    public async Task<Book> CreateBookAsync(
        string name, BookSettings settings, CancellationToken cancellationToken = default)
    {
        var request = new CreateBookRequest { Name = name, Settings = settings };
        return (await Rpc.CreateBookAsync(request, cancellationToken: cancellationToken).ConfigureAwait(false)).Book;
    }

    /// <summary>A book's settings and counts.</summary>
    public async Task<Book> GetBookAsync(string name, CancellationToken cancellationToken = default) =>
        (await Rpc.GetBookAsync(new() { Name = name }, cancellationToken: cancellationToken).ConfigureAwait(false))
        .Book;

    /// <summary>The books whose names start with the prefix, by name.</summary>
    public IAsyncEnumerable<Book> ListBooksAsync(string prefix = "", CancellationToken cancellationToken = default) =>
        Paging.ReadAsync(
            (page, token) => Rpc.ListBooksAsync(
                new() { Prefix = prefix, PageSize = Paging.Size, PageToken = page }, cancellationToken: token),
            response => (response.Books, response.NextPageToken),
            cancellationToken);

    /// <summary>Deletes the book that has this name now, and never one that is created in its place.</summary>
    public async Task DeleteBookAsync(string name, string reason = "", CancellationToken cancellationToken = default)
    {
        var book = await GetBookAsync(name, cancellationToken).ConfigureAwait(false);
        var request = new DeleteBookRequest { Name = name, BookId = book.BookId, Reason = reason };
        await UntilGoneAsync(
            Rpc.DeleteBookAsync(request, cancellationToken: cancellationToken),
            async () => (await GetBookAsync(name, cancellationToken).ConfigureAwait(false)).BookId == book.BookId)
            .ConfigureAwait(false);
    }

    /// <summary>The positions beneath a node, by path.</summary>
    /// <param name="node">A node's name; the book's own for all its positions.</param>
    /// <param name="onlyUnstaged">Whether to give only those that lack a vector in the staged scenario set.</param>
    /// <param name="cancellationToken">Ends the listing, as does leaving the loop.</param>
    public IAsyncEnumerable<PositionStatus> ListPositionsAsync(
        string node, bool onlyUnstaged = false, CancellationToken cancellationToken = default) => Paging.ReadAsync(
        (page, token) => Rpc.ListPositionsAsync(
            new() { Node = node, OnlyUnstaged = onlyUnstaged, PageSize = Paging.Size, PageToken = page },
            cancellationToken: token),
        response => (response.Positions, response.NextPageToken),
        cancellationToken);

    /// <summary>Declares the next scenario set, and discards any other that was staged.</summary>
    public async Task<Book> StageScenariosAsync(
        string book, ScenarioSet scenarioSet, CancellationToken cancellationToken = default)
    {
        var request = new StageScenariosRequest { Book = book, ScenarioSet = scenarioSet };
        return (await Rpc.StageScenariosAsync(request, cancellationToken: cancellationToken).ConfigureAwait(false))
            .Book;
    }

    /// <summary>Switches to the staged scenario set, which has this id, and checks the limits.</summary>
    public Task<RollBookResponse> RollBookAsync(
        string book, string scenarioSet, string reason = "", CancellationToken cancellationToken = default) =>
        Rpc.RollBookAsync(
            new() { Book = book, ScenarioSet = scenarioSet, Reason = reason }, cancellationToken: cancellationToken)
        .ResponseAsync;

    /// <summary>A node's measure, and the part of each of its children in it, all at one instant.</summary>
    /// <exception cref="Grpc.Core.RpcException">
    /// ABORTED, if the node has more than 10,000 children and changes while their pages are read.
    /// </exception>
    public async Task<BreakdownResponse> BreakdownAsync(
        string node, string measure, CancellationToken cancellationToken = default)
    {
        var request = new BreakdownRequest { Node = node, Measure = measure, PageSize = uint.MaxValue };
        var all = await Rpc.BreakdownAsync(request, cancellationToken: cancellationToken).ConfigureAwait(false);
        while ((request.PageToken = all.NextPageToken).Length > 0)
        {
            var page = await Rpc.BreakdownAsync(request, cancellationToken: cancellationToken).ConfigureAwait(false);
            if ((page.BookId, page.Revision) != (all.BookId, all.Revision))
            {
                throw new Grpc.Core.RpcException(
                    new(Grpc.Core.StatusCode.Aborted, $"node \"{node}\" changed between two pages; ask again"));
            }

            all.Parts.Add(page.Parts);
            all.NextPageToken = page.NextPageToken;
        }

        return all;
    }
}
