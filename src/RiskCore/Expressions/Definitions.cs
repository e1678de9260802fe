namespace RiskGrpc.Core;

/// <summary>
/// Laws by name, which may refer to feeds and to each other. A definition hides a feed of the same name. Immutable.
/// </summary>
internal sealed class Definitions
{
    private readonly IReadOnlyDictionary<string, string> _texts;
    private readonly NotationLimits _limits;
    private readonly Dictionary<string, (LawExpression Law, int Depth)> _laws = new(StringComparer.Ordinal);

    private Definitions(IReadOnlyDictionary<string, string> texts, NotationLimits limits)
    {
        (_texts, _limits) = (texts, limits);
        Names = [.. texts.Keys.Order(StringComparer.Ordinal)];
    }

    /// <summary>The names, in ordinal order.</summary>
    public IReadOnlyList<string> Names { get; }

    /// <summary>Checks every definition. A chain of references may be as long as an expression may be deep.</summary>
    /// <exception cref="NotationException">One is wrong, or they form a cycle; the message names it.</exception>
    public static Definitions Parse(IReadOnlyDictionary<string, string> texts, NotationLimits? limits = null)
    {
        var definitions = new Definitions(texts, limits ?? NotationLimits.Default);
        List<string> path = [];
        try
        {
            foreach (string name in definitions.Names)
            {
                definitions.Read(name, path);
            }
        }
        catch (NotationException error)
        {
            throw new NotationException($"definition {Shown(path[^1])}: {error.Message}", error.Position)
            {
                IsOverLimit = error.IsOverLimit,
            };
        }

        return definitions;
    }

    public bool Contains(string name) => _laws.ContainsKey(name);

    /// <summary>The feeds that a definition reads, directly or through others; none for a parametric law.</summary>
    public IReadOnlyList<string> FeedsOf(string name) => _laws[name].Law.Feeds;

    /// <summary>The first of <see cref="FeedsOf"/>; null for a parametric law.</summary>
    public string? FeedOf(string name) => FeedsOf(name) is [var first, ..] ? first : null;

    /// <summary>Whether <see cref="Resolve"/> copies its feeds, rather than giving a view of one.</summary>
    public bool CopiesFeed(string name) => _laws[name].Law is { IsParametric: false, IsView: false };

    /// <summary>How many <see cref="ModelParameters"/> a definition reports.</summary>
    public int FitCountOf(string name) => _laws[name].Law.FitCount;

    /// <summary>The work of <see cref="Resolve"/> and of putting new samples in order, and the result's size.</summary>
    public (Work Work, DataSize Size) WorkOf(string name, Func<string, DataSize> sizeOfFeed)
    {
        (Work work, DataSize size) = _laws[name].Law.WorkOn(default, sizeOfFeed);
        return (CopiesFeed(name) && size.IsSamples ? work.Holding(size.Sort) : work, size);
    }

    /// <summary>The same as <see cref="Resolve"/>, with what was fitted.</summary>
    public BuiltLaw Build(string name, Func<string, Distribution?> feeds, CancellationToken cancellation)
    {
        using var scope = new CancellationScope(cancellation);
        return _laws[name].Law.Build(new LawContext(null, feeds, cancellation));
    }

    /// <summary>A definition's law over the feeds as they are now; or null, and a note that says why.</summary>
    /// <param name="name">One of <see cref="Names"/>.</param>
    /// <param name="feeds">Gives a feed's law, or null if there is no such feed.</param>
    /// <param name="note">Why there is no law, or a caution that goes with it.</param>
    /// <param name="cancellation">Also stops later work on the result, where that can be long.</param>
    public Distribution? Resolve(
        string name, Func<string, Distribution?> feeds, out string? note, CancellationToken cancellation = default)
    {
        BuiltLaw built = Build(name, feeds, cancellation);
        note = built.Note;
        return built.Law;
    }

    private static string Shown(string name) => Notation.Quote(NotationException.Excerpt(name));

    // The path holds the definitions being read. After an error it ends with the one at fault.
    private (LawExpression Law, int Depth) Read(string name, List<string> path)
    {
        if (_laws.TryGetValue(name, out var known))
        {
            return known;
        }

        path.Add(name);
        int depth = 1;
        LawExpression law = LawCatalogue.Read(Notation.Parse(_texts[name], _limits), new LawScope((other, syntax) =>
        {
            if (!_texts.ContainsKey(other))
            {
                return new FeedLaw(other);
            }

            if (path.IndexOf(other) is >= 0 and var start)
            {
                throw syntax.Error(
                    $"the definitions form a cycle: {string.Join(" → ", path[start..].Append(other).Select(Shown))}");
            }

            (LawExpression? source, int below) = path.Count < _limits.MaxNesting
                ? Read(other, path)
                : (null, _limits.MaxNesting);
            depth = Math.Max(depth, below + 1);
            return depth <= _limits.MaxNesting
                ? source!
                : throw NotationException.OverLimit(
                    syntax.Span.Source, syntax.Span.Start,
                    $"a chain of definitions reaches {depth} in length; the limit is {_limits.MaxNesting}");
        }));
        path.RemoveAt(path.Count - 1);
        return _laws[name] = (law, depth);
    }
}
