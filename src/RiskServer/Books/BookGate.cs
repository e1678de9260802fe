using RiskGrpc.Core;
using RiskGrpc.Server.Limits;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Queries;

namespace RiskGrpc.Server.Books;

/// <summary>Holds an update against the limits on the nodes that it touches.</summary>
/// <param name="book">The book.</param>
/// <param name="state">Its positions, before the update.</param>
/// <param name="metadata">Its limits then.</param>
/// <param name="caller">Is told no figure of a node that its key does not cover.</param>
internal sealed class BookGate(LiveBook book, LossBook state, BookMetadata metadata, Caller caller)
{
    // A refusal travels in a trailer, which clients keep small.
    private const int MostInRefusal = 4;

    /// <summary>Refuses an update that does not say which set it is of, or cannot go through a gate.</summary>
    /// <param name="book">The book.</param>
    /// <param name="state">Its positions.</param>
    /// <param name="update">The update.</param>
    /// <param name="gated">What it asks for that needs a gate, or null.</param>
    public static void RequireSet(LiveBook book, LossBook state, BookUpdate update, string? gated)
    {
        (RefusalKind Kind, string Problem)? fault = state switch
        {
            TimelineBook when gated is not null =>
                (RefusalKind.FailedPrecondition, $"{gated} is for scenario sets, and this is a timeline"),
            ScenarioBook sets when update is { ScenarioSet: null, Positions.Count: > 0 } =>
                (RefusalKind.InvalidArgument, $"scenario_set is empty; the current one is \"{sets.Scenarios.Id}\""),
            ScenarioBook sets when gated is not null && sets.IsStaged(update.ScenarioSet) =>
                (RefusalKind.InvalidArgument, $"{gated} is for the current scenario set, and not the staged one"),
            _ => null,
        };
        if (fault is var (kind, problem))
        {
            throw RejectedException.OfUpdate(kind, book.Name, problem);
        }
    }

    /// <summary>Makes the update, unless a limit blocks it.</summary>
    public BookChange Pass(BookUpdate update, BookQuotas quotas)
    {
        BookChange change = state.Apply(update, quotas);

        // Only a limit that is not held afterwards needs its earlier value, and usually there is none.
        List<(string Path, DefinedLimit Limit, GateReading After)> doubtful = [];
        foreach (string path in change.Touched.Select(node => node.Path).Distinct())
        {
            foreach (DefinedLimit limit in metadata.LimitsOf(path).All)
            {
                if (Measure(path, limit) is var after && !(after <= limit.Limit.Threshold))
                {
                    doubtful.Add((path, limit, GateReading.Of(state.Nodes.Find(path), after)));
                }
            }
        }

        if (doubtful.Count == 0)
        {
            return change;
        }

        change.Undo();
        GateVerdict[] blocking =
        [
            .. doubtful.OrderBy(one => one.Path, Comparer<string>.Create(NodePath.CompareFromRoot))
                .Select(one => Verdict(one.Path, one.Limit, Read(one.Path, one.Limit), one.After))
                .Where(verdict => verdict.Blocks),
        ];
        return blocking.Length == 0 ? state.Apply(update, quotas) : throw Refusal(update, blocking);
    }

    /// <summary>Gives each limit's verdict and something read after the update, which it then undoes.</summary>
    public (GateVerdict[] Verdicts, T After) Try<T>(BookUpdate update, BookQuotas quotas, Func<T> read)
    {
        List<(string Path, DefinedLimit Limit)> limits = metadata.LimitsOn(update);
        List<GateReading> before = limits.ConvertAll(one => Read(one.Path, one.Limit));
        BookChange change = state.Apply(update, quotas);
        try
        {
            return ([.. limits.Select((one, k) => Verdict(one.Path, one.Limit, before[k], Read(one.Path, one.Limit)))
                .Select(AsSeen)], read());
        }
        finally
        {
            change.Undo();
        }
    }

    private GateReading Read(string path, DefinedLimit limit) =>
        GateReading.Of(state.Nodes.Find(path), Measure(path, limit));

    private double? Measure(string path, DefinedLimit limit) =>
        book.Checker.Measure(limit, FeedView.Nameless(state.DistributionOf(state.Nodes.Find(path)))).Value;

    private GateVerdict Verdict(string path, DefinedLimit limit, GateReading before, GateReading after) =>
        new(book.NameOf(path), limit.Limit.Name, Gate.Blocks(before, after, limit.Limit.Threshold))
        {
            Limit = limit.Limit,
            Before = before.Value,
            After = after.Value,
        };

    private GateVerdict AsSeen(GateVerdict verdict) =>
        caller.Covers(verdict.Node) ? verdict : new GateVerdict(verdict.Node, verdict.LimitName, verdict.Blocks);

    private RejectedException Refusal(BookUpdate update, GateVerdict[] blocking)
    {
        GateVerdict first = AsSeen(blocking[0]);
        string figures = first switch
        {
            { Limit: null } => "",
            { After: null } => ": its value would be undefined",
            _ => $": its value would be {first.After:G7}, above {first.Limit.Threshold:G7}",
        };
        string others = blocking.Length == 1 ? ""
            : $", and so {(blocking.Length == 2 ? "does 1 other" : $"do {blocking.Length - 1} others")}";
        RejectedException refusal = RejectedException.OfUpdate(
            RefusalKind.FailedPrecondition,
            book.Name,
            $"the limit \"{first.LimitName}\" on \"{first.Node}\" blocks the update{others}{figures}");
        return new RejectedException(refusal.Refusal with { Limits = [.. blocking.Take(MostInRefusal).Select(AsSeen)] })
        {
            Audit = BookAudit.OfRefusal(book, update, blocking),
        };
    }
}
