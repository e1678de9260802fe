using Google.Protobuf.WellKnownTypes;
using RiskGrpc.Core;
using RiskGrpc.Server.Books;
using RiskGrpc.Server.Model;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Services;

/// <summary>Books, their settings and their figures, between the contract and the server's own types.</summary>
internal static class BookMessages
{
    private const int MostTopNodes = 100;

    /// <exception cref="RejectedException">The settings are missing or out of range.</exception>
    public static BookHead Checked(BookSettings? given, string book, ServerLimits quotas) => given switch
    {
        { ScenarioSet: { } set } => new BookHead(0) { Scenarios = Checked(set, book, quotas) },
        { Timeline: { } timeline } => new BookHead(0) { Timeline = Checked(timeline, book) },
        _ => throw Invalid(book, "its settings need a timeline or a scenario_set"),
    };

    /// <exception cref="RejectedException">The set is missing, malformed or too large.</exception>
    public static BookScenarios Checked(ScenarioSet? given, string book, ServerLimits quotas)
    {
        Names.Check(given?.Id ?? "", "the scenario set's id", quotas);
        string[] states = [.. given!.States.Distinct().Where(state => state.Length > 0)];
        if (given.Count > quotas.MaxScenarios || states.Length > quotas.MaxStatesPerFeed)
        {
            throw given.Count > quotas.MaxScenarios
                ? RejectedException.TooLarge("the set has", given.Count, "scenarios", quotas.MaxScenarios)
                : RejectedException.TooLarge("the set has", states.Length, "states", quotas.MaxStatesPerFeed);
        }

        Array.ForEach(states, state => Names.Check(state, "the name of a state", quotas));
        var set = new BookScenarios(given.Id, (int)given.Count)
        {
            TimesUnixNanos = given.TimesUnixNanos.Copy(),
            Weights = given.Weights.Copy(),
            States = given.States.ToArray(),
        };
        try
        {
            return set.Checked();
        }
        catch (BookException fault)
        {
            throw Invalid(book, fault.Message);
        }
    }

    /// <summary>The book as a key may see it. Needs the book's lock.</summary>
    public static Book ToMessage(this LiveBook book, Caller caller, bool withColumns = true)
    {
        LossBook state = book.State.Committed;
        var sets = state as ScenarioBook;
        BookNode[] covered = [.. TopNodes(book, caller)];
        Duration? history = book.History > TimeSpan.Zero ? book.History.ToDuration() : null;
        return new Book
        {
            Name = book.Name,
            BookId = book.FeedId,
            Settings = sets is null
                ? new() { Timeline = ToMessage(book.Original.Timeline!), History = history }
                : new() { ScenarioSet = ToMessage(sets.Scenarios, withColumns), History = history },
            Revision = (ulong)state.Revision,
            PositionCount = (ulong)covered.Sum(node => node.PositionCount),
            Staged = sets?.Staged is { } staged ? ToMessage(staged, withColumns) : null,
            UnstagedCount = (ulong)covered.Sum(node => sets?.UnstagedCount(node) ?? 0),
            TopNodes = { covered.Take(MostTopNodes).Select(node => book.NameOf(node.Path)) },
        };
    }

    public static PositionStatus ToStatus(this BookNode position, LossBook state)
    {
        var status = new PositionStatus
        {
            Path = position.Path,
            Revision = (ulong)position.Revision,
            Count = (ulong)state.CountsOf(position).Count,
            Unstaged = (state as ScenarioBook)?.UnstagedCount(position) > 0,
            Closed = position is TimelineNode { Awaited: TimelineNode.NoneOpen },
        };
        if (position is TimelineNode { CompleteThrough: not SampleArrays.NoTime and var reached })
        {
            status.ReachedUnixNanos = reached;
        }

        return status;
    }

    public static LimitCheck ToMessage(this GateVerdict verdict)
    {
        var check = new LimitCheck
        {
            Node = verdict.Node,
            Limit = verdict.Limit?.ToMessage() ?? new Limit { Name = verdict.LimitName },
            Blocks = verdict.Blocks,
        };
        IfKnown(verdict.Before, value => check.Before = value);
        IfKnown(verdict.After, value => check.After = value);
        return check;
    }

    public static BreakdownResponse ToMessage(this Breakdown breakdown, int most)
    {
        var response = new BreakdownResponse
        {
            Parts = { breakdown.Parts.Take(most).Select(ToMessage) },
            Penalty = breakdown.Penalty,
            Note = breakdown.Note ?? "",
        };
        IfKnown(breakdown.Value, value => response.Value = value);
        IfKnown(breakdown.Diversification, value => response.Diversification = value);
        return response;
    }

    private static Part ToMessage(BreakdownPart figures)
    {
        var part = new Part
        {
            Name = figures.Name,
            IsPosition = figures.IsPosition,
            PositionCount = (ulong)figures.PositionCount,
        };
        IfKnown(figures.Standalone, value => part.Standalone = value);
        IfKnown(figures.Contribution, value => part.Contribution = value);
        IfKnown(figures.Incremental, value => part.Incremental = value);
        return part;
    }

    private static void IfKnown(double? value, Action<double> set)
    {
        if (value is { } known)
        {
            set(known);
        }
    }

    /// <summary>The highest nodes that a key covers. Its prefix may end in the middle of a segment.</summary>
    private static IEnumerable<BookNode> TopNodes(LiveBook book, Caller caller)
    {
        Hierarchy nodes = book.State.Committed.Nodes;
        string whole =
            caller.Covers(book.Name) ? NodePath.Root : NodePath.Parent(caller.Prefix[(book.Name.Length + 1)..])!;
        return nodes.Find(whole) is not { } node ? []
            : caller.Covers(book.NameOf(whole)) ? [node]
            : nodes.ChildrenOf(node).Where(child => caller.Covers(book.NameOf(child.Path)));
    }

    private static TimelineSettings Checked(V1.Timeline given, string book) =>
        (given.WindowCount > long.MaxValue ? $"window_count is {given.WindowCount}; is it negative?"
            : FeedMessages.DurationFault(given.Interval, "interval")) is { } fault
            ? throw Invalid(book, fault)
            : new() { WindowCount = (long)given.WindowCount, Interval = given.Interval?.ToTimeSpan() ?? TimeSpan.Zero };

    private static V1.Timeline ToMessage(TimelineSettings settings) => new()
    {
        WindowCount = (ulong)settings.WindowCount,
        Interval = settings.Interval > TimeSpan.Zero ? settings.Interval.ToDuration() : null,
    };

    private static ScenarioSet ToMessage(BookScenarios set, bool withColumns)
    {
        var message = new ScenarioSet { Id = set.Id, Count = (uint)set.Count };
        if (withColumns)
        {
            message.TimesUnixNanos.Fill(set.TimesUnixNanos);
            message.Weights.Fill(set.Weights);
            message.States.AddRange(set.States.ToArray());
        }

        return message;
    }

    private static RejectedException Invalid(string book, string problem) =>
        RejectedException.OfBook(RefusalKind.InvalidArgument, book, problem);
}
