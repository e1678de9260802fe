using RiskGrpc.Core;
using RiskGrpc.Server.Log;
using RiskGrpc.Server.Model;

namespace RiskGrpc.Server.Books;

/// <summary>Decides the changes of a node's limits. Each draft is of a book.</summary>
internal static class BookLimitChanges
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

    private static void Append(Plan plan, Draft draft, LimitOperation operation) => plan.Append(
        draft,
        new BookEntry(operation, ((LiveBook)draft.Machine).Size)
        {
            After = operation.After((BookMetadata)draft.Metadata, draft.Position.Revision + 1, plan.Now),
            Audit = AuditEntry.OfLimit(
                LiveBook.NameOf(draft.Machine.Name, operation.Path),
                ((BookMetadata)draft.Metadata).LimitsOf(operation.Path).Find(operation.Name),
                operation.Limit).OnNode(),
        });
}
