using System.Runtime.CompilerServices;
using RiskGrpc.Server.Books;
using RiskGrpc.Server.Feeds;
using RiskGrpc.Server.Log;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Queries;
using RiskGrpc.Server.Storage;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Services;

/// <summary>Creates, changes, finds, exports and deletes feeds.</summary>
internal sealed class FeedService(CommitLog log, FeedType feeds, SubjectReader reader, ServerLimits quotas)
{
    private const int MostOnPage = 1000;

    public async ValueTask<CreateFeedResponse> CreateFeedAsync(
        Caller caller, CreateFeedRequest request, CancellationToken cancellation)
    {
        string name = request.Name;
        caller.Require(Role.Write, name, quotas);
        FeedConfiguration settings = FeedMessages.Checked(request.Settings, name);
        if (settings.InMemory && !log.AllowsMachinesWithoutLog)
        {
            throw RejectedException.OfFeed(
                RefusalKind.FailedPrecondition,
                name,
                "a replica has no in_memory feeds, since other replicas could not see their samples");
        }

        using Outcome outcome =
            await log.ChangeAsync(new(name, Decide) { IsUrgent = true, Author = caller.Author }, cancellation);
        return new CreateFeedResponse { Feed = LiveFeed.Require(outcome.Machines[0], name).ToMessage() };

        void Decide(Plan plan, Draft? draft)
        {
            if (draft is null)
            {
                caller.RequireCreation(name);
                LiveFeed feed = feeds.Create(name, settings);
                plan.RequireRoom(newMachines: 1, feed.Usage);
                plan.Audit(
                    plan.Create(feed), new(AuditActions.CreateFeed, name, After: settings.Describe(feed.FeedId)));
            }
            else if (draft.Machine is not LiveFeed)
            {
                throw RejectedException.OfFeed(
                    RefusalKind.AlreadyExists, name, $"the name belongs to the {draft.Machine}");
            }

            // Programs repeat the call when they start, so it still succeeds after the window has been changed.
            else if (LiveFeed.Require(draft.Machine, name).Original != settings
                && ((FeedMetadata)draft.Metadata).Settings is var current && current != settings)
            {
                throw RejectedException.OfFeed(
                    RefusalKind.AlreadyExists,
                    name,
                    $"it already exists with other settings, {current.ToMessage()}; delete it, or choose another name");
            }
        }
    }

    public async ValueTask<UpdateFeedResponse> UpdateFeedAsync(
        Caller caller, UpdateFeedRequest request, CancellationToken cancellation)
    {
        string name = request.Name;
        caller.Require(Role.Admin, name, quotas);
        FeedConfiguration settings = FeedMessages.Checked(request.Settings, name);
        Author author = caller.AuthorWith(request.Reason, quotas);
        var update = new ChangeCommand(name, Decide) { IsUrgent = true, Author = author };
        using Outcome outcome = await log.ChangeAsync(update, cancellation);
        return new UpdateFeedResponse
        {
            Feed = LiveFeed.Require(outcome.Machines[0], name).ToMessage(),
            Breaches = { outcome.Events.ToMessages() },
        };

        void Decide(Plan plan, Draft? draft)
        {
            LiveFeed.Require(draft?.Machine, name, request.FeedId);
            FeedChanges.Resize(plan, draft!, settings);
        }
    }

    public async ValueTask<GetFeedResponse> GetFeedAsync(
        Caller caller, GetFeedRequest request, CancellationToken cancellation)
    {
        string name = request.Name;
        caller.RequireNode(Role.Read, name, quotas);
        using Outcome read = await log.ReadAsync(name, cancellation);
        caller.RequireOwned(name, read.Machines[0]);
        return new GetFeedResponse
        {
            Feed = read.Machines[0] is LiveBook book
                ? book.CountsOf(book.State.Committed, book.Find(name) ?? throw RejectedException.MissingFeed(name))
                    .ToMessage()
                : LiveFeed.Require(read.Machines[0], name).ToMessage(),
        };
    }

    public async ValueTask<ListFeedsResponse> ListFeedsAsync(
        Caller caller, ListFeedsRequest request, CancellationToken cancellation)
    {
        string? visible = caller.RequireListing(request.Prefix, quotas);
        string after = Pages.Read(request.PageToken, "feeds") ?? "";
        int size = Pages.Size(request.PageSize, MostOnPage);
        var response = new ListFeedsResponse();
        if (visible is not { } prefix)
        {
            return response;
        }

        var found = await log.ListAsync(MachineKind.Feed, prefix, after, size + 1, cancellation);
        foreach ((_, StateMachine? machine, ListedMachine? listed) in found.Take(size))
        {
            if (((machine as LiveFeed)?.ToMessage() ?? await DescribeAsync(listed!, cancellation)) is { } feed)
            {
                response.Feeds.Add(feed);
            }
        }

        response.NextPageToken = found.Count > size ? Pages.Token("feeds", found[size - 1].Name) : "";
        return response;
    }

    /// <summary>The names of all the feeds that the caller may see, in order. It loads none of them.</summary>
    public async ValueTask<List<string>> NamesAsync(Caller caller, CancellationToken cancellation) =>
        (await log.ListAsync(MachineKind.Feed, caller.Prefix, "", int.MaxValue, cancellation))
            .ConvertAll(feed => feed.Name);

    public async ValueTask<DeleteFeedResponse> DeleteFeedAsync(
        Caller caller, DeleteFeedRequest request, CancellationToken cancellation)
    {
        caller.Require(Role.Admin, request.Name, quotas);
        var delete = new ChangeCommand(request.Name, Decide)
        {
            IsUrgent = true,
            AcceptsBroken = true,
            Author = caller.AuthorWith(request.Reason, quotas),
        };
        (await log.ChangeAsync(delete, cancellation)).Dispose();
        return new DeleteFeedResponse();

        void Decide(Plan plan, Draft? draft)
        {
            LiveFeed feed = LiveFeed.Require(draft?.Machine, request.Name, request.FeedId);
            FeedConfiguration settings = ((FeedMetadata)draft!.Metadata).Settings;
            plan.Audit(draft, new AuditEntry(AuditActions.DeleteFeed, feed.Name, settings.Describe(feed.FeedId)));
            plan.Delete(draft);
        }
    }

    public async IAsyncEnumerable<ExportFeedResponse> ExportFeed(
        Caller caller, ExportFeedRequest request, [EnumeratorCancellation] CancellationToken cancellation)
    {
        string name = request.Name;
        caller.RequireNode(Role.Read, name, quotas);
        (FeedExport export, IDisposable? workspace) = await reader.ExportAsync(
            caller,
            name,
            machine => new FeedExport(
                name, (machine as ISubjects)?.WindowOf(name) ?? throw RejectedException.MissingFeed(name)),
            cancellation);
        using (workspace)
        {
            foreach (ExportFeedResponse part in export.Parts())
            {
                cancellation.ThrowIfCancellationRequested();
                yield return part;
            }
        }
    }

    // Only the count of a time window, or of one that has been changed, needs the feed itself. Null if it has been
    // deleted meanwhile.
    private async ValueTask<Feed?> DescribeAsync(ListedMachine listed, CancellationToken cancellation)
    {
        (FeedConfiguration settings, FeedConfiguration? original) = FeedType.SettingsOf(listed.Row);
        if (settings.HasDuration || original is not null)
        {
            cancellation.ThrowIfCancellationRequested();
            using Outcome read =
                await log.RunAsync(new ReadCommand([listed.Row.Name]) { AcceptsBroken = true }, cancellation);
            return (read.Machines[0] as LiveFeed)?.ToMessage();
        }

        return new Feed
        {
            Name = listed.Row.Name,
            FeedId = LiveFeed.IdOf(listed.Row.Id),
            Settings = settings.ToMessage(),
            Count = (ulong)Math.Min(listed.Total, settings.CountBound),
            Total = (ulong)listed.Total,
            Revision = (ulong)listed.Revision,
        };
    }
}
