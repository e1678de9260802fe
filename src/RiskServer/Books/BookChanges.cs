using RiskGrpc.Core;
using RiskGrpc.Server.Log;
using RiskGrpc.Server.Model;

namespace RiskGrpc.Server.Books;

/// <summary>Decides the changes that need only a book's metadata: those of its limits and producers.</summary>
internal static class BookChanges
{
    public static void SetLimit(Plan plan, Draft draft, string node, RiskLimit limit, ServerLimits quotas)
    {
        var metadata = (BookMetadata)draft.Metadata;
        string path = PathOf(draft, node);
        RiskLimit? old = metadata.LimitsOf(path).Find(limit.Name);
        if (old is null)
        {
            Require($"node \"{node}\" has", NodePath.Depth(path), "segments in its path", quotas.MaxPathSegments);
            Require(
                $"node \"{node}\" would have", metadata.LimitsOf(path).Count + 1, "limits", quotas.MaxLimitsPerFeed);
            Require($"book \"{draft.Machine.Name}\" would have", metadata.LimitCount + 1, "limits",
                quotas.MaxLimitsPerBook);
        }

        if (limit != old)
        {
            Append(plan, draft, new LimitOperation(path, limit.Name, limit));
        }
    }

    public static void DeleteLimit(Plan plan, Draft draft, string node, string name)
    {
        string path = PathOf(draft, node);
        Append(plan, draft, ((BookMetadata)draft.Metadata).LimitsOf(path).Find(name) is null
            ? throw RejectedException.OfFeed(RefusalKind.NotFound, node, $"it has no limit \"{name}\"")
            : new LimitOperation(path, name, Limit: null));
    }

    /// <summary>False if the book does not know the producer.</summary>
    public static bool ForgetProducer(Plan plan, Draft draft, string producer)
    {
        bool isKnown = ((BookMetadata)draft.Metadata).Producers.ContainsKey(producer);
        if (isKnown)
        {
            Append(plan, draft, new ForgetOperation(producer), audit: null);
        }

        return isKnown;
    }

    private static string PathOf(Draft draft, string node) => ((LiveBook)draft.Machine).PathOf(node)
        ?? throw RejectedException.OfBook(
            RefusalKind.InvalidArgument, draft.Machine.Name, $"\"{node}\" has an empty segment");

    private static void Require(string subject, long actual, string unit, long quota)
    {
        if (actual > quota)
        {
            throw RejectedException.OverQuota(subject, actual, unit, quota);
        }
    }

    private static void Append(Plan plan, Draft draft, LimitOperation operation)
    {
        RiskLimit? before = ((BookMetadata)draft.Metadata).LimitsOf(operation.Path).Find(operation.Name);
        string node = LiveBook.NameOf(draft.Machine.Name, operation.Path);
        Append(plan, draft, operation, AuditEntry.OfLimit(node, before, operation.Limit).OnNode());
    }

    private static void Append(Plan plan, Draft draft, BookOperation operation, AuditEntry? audit) => plan.Append(
        draft,
        new BookEntry(operation, ((LiveBook)draft.Machine).Size)
        {
            After = operation.After((BookMetadata)draft.Metadata, draft.Position.Revision + 1, plan.Now),
            Audit = audit,
        });
}
