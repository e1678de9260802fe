using RiskGrpc.Core;
using RiskGrpc.Server.Limits;
using RiskGrpc.Server.Log;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Queries;
using RiskGrpc.Server.Storage;
using RiskGrpc.Server.Storage.Records;

namespace RiskGrpc.Server.Books;

/// <summary>A book in memory. Unless a member says otherwise, it needs the book's lock.</summary>
internal sealed class LiveBook : StateMachine, ILimitedSubjects
{
    private const int BytesPerSortedSample = 48, BytesPerLimit = 1024, RevisionsBetweenWeighings = 64;

    private readonly BookType _type;
    private Usage _usage;
    private long _distributionBytes;

    public LiveBook(BookType type, long id, string name, BookHead original, TimeSpan history)
        : base(type, id, name, BookMetadata.Empty)
    {
        (_type, Original, History, FeedId) = (type, original, history, id.ToString("x16", null));
        State = new TentativeBook(original.NewBook());
        Limits = new NodeLimits(this, type.Checker);
        Reach(BookMetadata.Empty);
    }

    public string FeedId { get; }

    /// <summary>The settings that it was created with. Safe on any thread.</summary>
    public BookHead Original { get; }

    public TimeSpan History { get; }

    public override string PublicId => FeedId;

    public TentativeBook State { get; set; }

    public NodeLimits Limits { get; }

    public UpdateIds Ids { get; private set; } = new();

    public BookCheckpoints Checkpoints { get; } = new();

    /// <summary>The metadata of what has been applied.</summary>
    public BookMetadata Current { get; private set; } = BookMetadata.Empty;

    /// <summary>Safe on any thread.</summary>
    public BookSize Size { get; private set; } = null!;

    public LimitChecker Checker => _type.Checker;

    public override long WorkPerEntry => Size.WorkPerEntry;

    public override Usage Usage => _usage;

    /// <summary>The book, if that is what has the name, and it has the id that a request expects.</summary>
    public static LiveBook Require(StateMachine? machine, string name, string expectedId = "") =>
        machine is not LiveBook book || book.Name != name ? throw Missing(name, machine)
        : expectedId.Length > 0 && expectedId != book.FeedId ? throw RejectedException.OfBook(
            RefusalKind.FailedPrecondition, name,
                $"the request has another id than {book.FeedId}, so it has started afresh")
        : book;

    public static RejectedException Missing(string name, StateMachine? owner = null) => new(
        new Refusal(RefusalKind.NotFound, $"book \"{name}\" does not exist" + owner switch
        {
            null => "",
            LiveBook => $"; that is a node of the book \"{owner.Name}\"",
            _ => "; that is a feed",
        })
        { Subject = name });

    public static string NameOf(string book, string path) => path.Length == 0 ? book : $"{book}/{path}";

    public string NameOf(string path) => NameOf(Name, path);

    /// <summary>The path of a name that the book owns; null if it has an empty segment, and so is no node's.</summary>
    public string? PathOf(string name) => name.Length == Name.Length ? NodePath.Root
        : name[(Name.Length + 1)..] is var path && NodePath.HasEmptySegment(path) ? null
        : path;

    /// <summary>The path of a node that has positions or limits; otherwise null.</summary>
    public string? Find(string name) =>
        PathOf(name) is { } path && (State.Committed.Contains(path) || Limits.Find(path) is not null) ? path : null;

    public FeedView View(string name) =>
        Find(name) is { } path ? ViewOf(State.Committed, path) : FeedView.Missing(name);

    public LossWindow? WindowOf(string name) =>
        Find(name) is { } path ? State.Committed.WindowOf(State.Committed.Nodes.Find(path)) : null;

    /// <summary>A node as it is in some state of this book, whether or not it has positions there.</summary>
    public FeedView ViewOf(LossBook state, string path) =>
        CountsOf(state, path) with { Law = state.DistributionOf(state.Nodes.Find(path)) };

    /// <summary>The same without its distribution, which may have to be sorted.</summary>
    public FeedView CountsOf(LossBook state, string path)
    {
        BookNode? node = state.Nodes.Find(path);
        NodeCounts counts = state.CountsOf(node);
        long revision = Math.Max(counts.Revision, Limits.Find(path)?.Revision ?? 0);
        return new(NameOf(path), FeedId, counts.Count, counts.Total, revision, counts.Late, counts.NewestTime, 0, null)
        {
            Pending = counts.Pending,
            WaitingFor = counts.WaitingFor,
            HasNoPositions = node is not { PositionCount: > 0 },
        };
    }

    public SubjectSize SizeOf(string name) => new(Size.Data, Size.Samples * BytesPerSortedSample);

    public IEnumerable<LimitState> LimitStates(string subject, bool beneath) => PathOf(subject) is not { } path ? []
        : beneath ? Limits.AtOrBeneath(path).SelectMany(node => node.Monitor.States)
        : Limits.Find(path)?.Monitor.States ?? [];

    public void SetLimit(Plan plan, Draft draft, string subject, RiskLimit limit, ServerLimits quotas) =>
        BookChanges.SetLimit(plan, draft, subject, limit, quotas);

    public void DeleteLimit(Plan plan, Draft draft, string subject, string name) =>
        BookChanges.DeleteLimit(plan, draft, subject, name);

    /// <summary>Makes an entry's change without checking limits. Gives the nodes whose limits it affects.</summary>
    public List<LimitedNode> Change(BookEntry entry)
    {
        BookChange change = State.Commit(entry);
        entry.Amends = change.AmendmentCount > 0;
        if (entry.Operation is UpdateOperation update)
        {
            Ids.Add(Receipt.Of(update, entry));
        }

        Checkpoints.Logged(entry.StoredBytes);
        return Limits.Touch(entry, change);
    }

    /// <summary>Publishes the book's size, after a change or a replay.</summary>
    public void Reach(BookMetadata metadata)
    {
        LossBook book = State.Committed;
        (Current, Size) = (metadata, BookSize.Of(book, metadata, metadata.Measures == Current.Measures ? Size : null));
        if (book.Revision % RevisionsBetweenWeighings == 0 || Size.Samples > LongWork.SmallWindow)
        {
            _distributionBytes = book.DistributionBytes;
        }

        _usage = new Usage(0, book.Bytes + _distributionBytes + Ids.Bytes + (metadata.LimitCount * BytesPerLimit));
    }

    public override TimeSpan HistoryAt(Metadata metadata) => History;

    public override byte[] EncodeSettings(bool withLog = false)
    {
        BookHeadRecord record = Original.ToRecord();
        record.HistoryTicks = History.Ticks;
        return RecordCodec.Encode(record);
    }

    public override Func<Checkpoint>? CheckpointIfDue() => Checkpoints.BeginIfDue(this);

    public override void Unload() => (State, Ids, _usage) = (new TentativeBook(Original.NewBook()), new(), default);

    protected override Entry Decode(Metadata before, LogEntry stored)
    {
        BookOperation operation = stored.Change.Book?.ToModel()
            ?? throw new InvalidDataException($"revision {stored.Revision} of book \"{Name}\" is no change of a book");
        return new BookEntry(operation, Size)
        {
            After = operation.After((BookMetadata)before, stored.Revision, stored.Change.TimeUnixNanos),
        };
    }

    protected override RevisionEvents? Apply(Entry entry)
    {
        var next = (BookEntry)entry;
        List<LimitCrossing>? events = Limits.Check(Change(next), next.Metadata, next.Time);
        Limits.ForgetUnlimited(next);
        Reach(next.Metadata);
        return events is null ? null : new RevisionEvents(next.Position.Revision, events);
    }
}
