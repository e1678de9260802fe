using RiskGrpc.Core;
using RiskGrpc.Server.Model;

namespace RiskGrpc.Server.Books;

/// <summary>What one revision does to a book.</summary>
internal abstract record BookOperation
{
    /// <summary>About how many values it brings.</summary>
    public virtual long Size => 0;

    /// <summary>Whether it changes every node, and not only those that its change names.</summary>
    public virtual bool TouchesAll => false;

    /// <summary>Makes the change, or gives null if there is none to make.</summary>
    /// <exception cref="BookException">It does not fit the book, which is unchanged.</exception>
    public abstract BookChange? Apply(LossBook book, BookQuotas quotas);

    /// <summary>At most how many bytes it adds to the book.</summary>
    public virtual long Growth(LossBook book) => 0;

    public virtual BookMetadata After(BookMetadata before, long revision, long time) => before;

    /// <summary>About how many values it passes over besides its own, in a book of this size.</summary>
    public virtual long Work(BookSize size) => 0;

    protected static ScenarioBook WithScenarios(LossBook book) =>
        book as ScenarioBook
            ?? throw new BookException(BookFault.Conflict, "it is a timeline, and has no scenario sets");
}

/// <summary>Writes, removes and closes positions.</summary>
/// <param name="Id">The update's id.</param>
/// <param name="Fingerprint">A hash of what it does, which tells a duplicate from another use of the id.</param>
/// <param name="Update">What it does.</param>
internal sealed record UpdateOperation(string Id, long Fingerprint, BookUpdate Update) : BookOperation
{
    public long IdHash { get; } = Fingerprints.Of(Id);

    public string Producer { get; init; } = "";

    public ulong? SourcePosition { get; init; }

    /// <summary>A long idle producer that gives way to this one.</summary>
    public string ForgottenProducer { get; init; } = "";

    public override long Size { get; } =
        Update.Positions.Sum(position => (long)position.Losses.Length + position.StagedLosses.Length);

    public override BookChange Apply(LossBook book, BookQuotas quotas) => book.Apply(Update, quotas);

    public override long Growth(LossBook book) => book.Growth(Update);

    public override BookMetadata After(BookMetadata before, long revision, long time) => SourcePosition is { } position
        ? before with { Producers = before.Producers.Remove(ForgottenProducer).SetItem(Producer, new(position, time)) }
        : before;

    public override long Work(BookSize size) =>
        (Update.Remove.Count * size.Samples) + (BookSize.ValuesPerNode * (Update.Positions.Count + Update.Close.Count));
}

/// <summary>Declares the next scenario set.</summary>
internal sealed record StageOperation(BookScenarios Scenarios) : BookOperation
{
    public override BookChange? Apply(LossBook book, BookQuotas quotas) =>
        WithScenarios(book).StageTentatively(Scenarios);

    public override long Growth(LossBook book) =>
        Scenarios.IsSame(WithScenarios(book).Staged) ? 0
            : 2L * sizeof(double) * book.Nodes.GroupCount * Scenarios.Count;

    public override long Work(BookSize size) => Scenarios.Count + (BookSize.ValuesPerNode * size.Positions);
}

/// <summary>Switches to the staged set.</summary>
internal sealed record RollOperation(string ScenarioSet) : BookOperation
{
    public override bool TouchesAll => true;

    public override BookChange? Apply(LossBook book, BookQuotas quotas) =>
        WithScenarios(book).RollTentatively(ScenarioSet);

    // Every limit is checked, over a set of any size.
    public override long Work(BookSize size) => int.MaxValue;
}

/// <summary>Sets a limit on a node, or with none deletes the one of that name.</summary>
internal sealed record LimitOperation(string Path, string Name, RiskLimit? Limit) : BookOperation
{
    public override BookChange Apply(LossBook book, BookQuotas quotas)
    {
        BookChange change = book.Begin();
        if (book.Nodes.Find(Path) is { Revision: var before } node)
        {
            node.Revision = change.Revision;
            change.OnUndo(() => node.Revision = before);
        }

        return change;
    }

    public override BookMetadata After(BookMetadata before, long revision, long time) =>
        before.With(
            Path, Limit is null ? before.LimitsOf(Path).Without(Name) : before.LimitsOf(Path).With(Limit, revision));

    public override long Work(BookSize size) => size.Samples;
}

/// <summary>Forgets a producer's bookmark.</summary>
internal sealed record ForgetOperation(string Producer) : BookOperation
{
    public override BookChange Apply(LossBook book, BookQuotas quotas) => book.Begin();

    public override BookMetadata After(BookMetadata before, long revision, long time) =>
        before with { Producers = before.Producers.Remove(Producer) };
}
