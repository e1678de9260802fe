using System.Numerics.Tensors;

namespace RiskGrpc.Core;

/// <summary>The rules for an update's paths and numbers that both kinds of book share.</summary>
internal static class UpdateCheck
{
    public static void Losses(string path, string column, ReadOnlySpan<double> losses, BookQuotas quotas)
    {
        double most = quotas.MaxMagnitude;
        if (losses.IsEmpty || Math.Abs(TensorPrimitives.MaxMagnitude(losses)) <= most)
        {
            return;
        }

        int at = 0;
        while (Math.Abs(losses[at]) <= most)
        {
            at++;
        }

        throw BookException.OfPosition(
            BookFault.Invalid, path, $"{column}[{at}] is {losses[at]}; it must lie between {-most} and {most}", at);
    }

    public static void Paths(BookUpdate update, Hierarchy nodes, BookQuotas quotas)
    {
        HashSet<string> written = [], removed = [];
        foreach (PositionLosses position in update.Positions)
        {
            Require(written.Add(position.Path), position.Path, "it is written twice in one update");
        }

        for (int k = 0; k < update.Remove.Count; k++)
        {
            string path = update.Remove[k];
            Require(!written.Contains(path), path, "it is both written and removed in one update");
            Require(removed.Add(path), path, "it is removed twice in one update");
            RequirePosition(nodes, path, "remove", k);
        }

        for (int k = 0; k < update.Close.Count; k++)
        {
            string path = update.Close[k];
            Require(!removed.Contains(path), path, "it is both closed and removed in one update");
            if (!written.Contains(path))
            {
                RequirePosition(nodes, path, "close", k);
            }
        }

        long before = nodes.Root.PositionCount, after = before - removed.Count;
        Dictionary<BookNode, int>? leaving = null;
        foreach (PositionLosses position in update.Positions)
        {
            BookNode? node = nodes.Find(position.Path);
            if (node is { IsPosition: true })
            {
                continue;
            }

            after++;
            NewPath(position.Path, nodes, written, removed, quotas);
            if (node is not null && node.PositionCount > (leaving ??= Leaving(nodes, removed)).GetValueOrDefault(node))
            {
                throw BookException.OfPosition(
                    BookFault.Conflict, node.Path, "it is the parent of other positions, and cannot be one itself");
            }
        }

        if (after > quotas.MaxPositions && after > before)
        {
            throw new BookException(
                BookFault.TooLarge, $"it would have {after:N0} positions; the limit is {quotas.MaxPositions:N0}");
        }
    }

    private static void NewPath(
        string path, Hierarchy nodes, HashSet<string> written, HashSet<string> removed, BookQuotas quotas)
    {
        Require(!NodePath.HasEmptySegment(path), path, "a path has no empty segment, and no \"/\" at either end");
        if (NodePath.Depth(path) is var depth && depth > quotas.MaxPathSegments)
        {
            throw BookException.OfPosition(
                BookFault.TooLarge, path, $"its path has {depth} segments; the limit is {quotas.MaxPathSegments}");
        }

        for (string above = NodePath.Parent(path)!; above.Length > 0; above = NodePath.Parent(above)!)
        {
            if (written.Contains(above) || (nodes.Find(above) is { IsPosition: true } && !removed.Contains(above)))
            {
                throw BookException.OfPosition(
                    written.Contains(above) ? BookFault.Invalid : BookFault.Conflict,
                    path,
                    $"\"{above}\" is a position, and cannot be the parent of one");
            }
        }
    }

    /// <summary>How many positions leave each group.</summary>
    private static Dictionary<BookNode, int> Leaving(Hierarchy nodes, HashSet<string> removed)
    {
        Dictionary<BookNode, int> leaving = [];
        foreach (string path in removed)
        {
            for (BookNode? above = nodes.Find(path)!.Parent; above is not null; above = above.Parent)
            {
                leaving[above] = leaving.GetValueOrDefault(above) + 1;
            }
        }

        return leaving;
    }

    private static void RequirePosition(Hierarchy nodes, string path, string list, int index)
    {
        if (nodes.Find(path) is not { IsPosition: true } and var node)
        {
            string why = node is null ? "there is no such position" : "it is a group; name each of its positions";
            throw new BookException(BookFault.NotFound, $"{list}[{index}] is \"{path}\": {why}", path, index);
        }
    }

    private static void Require(bool holds, string path, string problem)
    {
        if (!holds)
        {
            throw BookException.OfPosition(BookFault.Invalid, path, problem);
        }
    }
}
