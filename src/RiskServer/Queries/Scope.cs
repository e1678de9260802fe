using RiskGrpc.Core;

namespace RiskGrpc.Server.Queries;

/// <summary>The names that one report can refer to. A definition hides a feed of the same name.</summary>
internal sealed class Scope
{
    private readonly Dictionary<string, FeedView> _feeds;
    private readonly Definitions? _definitions;
    private readonly CancellationToken _cancellation;
    private Dictionary<string, Subject>? _defined;

    public Scope(ReadOnlySpan<FeedView> views, Definitions? definitions, CancellationToken cancellation)
    {
        _definitions = definitions;
        _cancellation = cancellation;
        _feeds = new Dictionary<string, FeedView>(views.Length);
        foreach (ref readonly FeedView view in views)
        {
            _feeds.TryAdd(view.Name, view);
        }

        Resolve = name => Find(name).Law;
    }

    /// <summary>The law of a name that a measure refers to.</summary>
    public Func<string, Distribution?> Resolve { get; }

    public FeedView Feed(string name) => _feeds.TryGetValue(name, out FeedView view) ? view : FeedView.Missing(name);

    public Subject Find(string name)
    {
        if (_definitions is null || !_definitions.Contains(name))
        {
            return Subject.Of(Feed(name));
        }

        _defined ??= [];
        if (!_defined.TryGetValue(name, out Subject subject))
        {
            _defined[name] = subject = Define(name, _definitions);
        }

        return subject;
    }

    private Subject Define(string name, Definitions definitions)
    {
        BuiltLaw built;
        Distribution? law;
        try
        {
            built = definitions.Build(name, feed => Feed(feed).Law, _cancellation);
            law = built.Law;
        }
        catch (Exception fault) when (fault is not (OperationCanceledException or OutOfMemoryException))
        {
            return new Subject(null, Notes.Failure(fault));
        }

        IReadOnlyList<string> sources = definitions.FeedsOf(name);
        string? note =
            sources.Aggregate(built.Note, (notes, source) => Notes.Join(notes, Notes.Caution(Feed(source))));
        note = Notes.Join(note, Feed(name).Exists ? Notes.HiddenFeed(name) : null);
        return new Subject(law, note, IsConstant: sources.Count == 0) { Fits = built.Fits };
    }
}
