namespace RiskGrpc.Core;

/// <summary>
/// Laws by name, which may refer to feeds and to each other. A definition hides a feed of the same name. Immutable.
/// </summary>
internal sealed class Definitions
{
    private readonly IReadOnlyDictionary<string, string> _texts;
    private readonly NotationLimits _limits;
    private readonly Dictionary<string, (LawRecipe Recipe, int Depth)> _laws = new(StringComparer.Ordinal);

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

    /// <summary>The one feed that a definition reads, directly or through others; null for a parametric law.</summary>
    public string? FeedOf(string name) => _laws[name].Recipe.Feed;

    /// <summary>
    /// Whether <see cref="Resolve"/> copies that feed, in O(n log n), rather than giving a view of it.
    /// </summary>
    public bool CopiesFeed(string name)
    {
        LawRecipe recipe = _laws[name].Recipe;
        while (recipe is StateRecipe state)
        {
            recipe = state.Source;
        }

        return recipe is TransformRecipe { Feed: not null };
    }

    /// <summary>The work of <see cref="Resolve"/>, and the size of what it gives.</summary>
    public (Work Work, DataSize Size) WorkOf(string name, Func<string, DataSize> sizeOfFeed)
    {
        LawRecipe recipe = _laws[name].Recipe;
        DataSize feed = recipe.Feed is null ? DataSize.Parametric : sizeOfFeed(recipe.Feed);
        return (CopiesFeed(name) ? feed.Sort : default, feed with { Integrals = feed.Integrals + recipe.Shortfalls });
    }

    /// <summary>A definition's law over the feeds as they are now; or null, and a note that says why.</summary>
    /// <param name="name">One of <see cref="Names"/>.</param>
    /// <param name="feeds">Gives a feed's law, or null if there is no such feed.</param>
    /// <param name="note">Why there is no law.</param>
    /// <param name="cancellation">Also stops later work on the result, where that can be long.</param>
    public Distribution? Resolve(
        string name, Func<string, Distribution?> feeds, out string? note, CancellationToken cancellation = default)
    {
        (Distribution? law, note) = _laws[name].Recipe.Build(feeds, cancellation);
        return law;
    }

    private static string Shown(string name) => Notation.Quote(NotationException.Excerpt(name));

    // The path holds the definitions being read. After an error it ends with the one at fault.
    private (LawRecipe Recipe, int Depth) Read(string name, List<string> path)
    {
        if (_laws.TryGetValue(name, out var known))
        {
            return known;
        }

        path.Add(name);
        int depth = 1;
        LawRecipe recipe = LawCatalogue.Read(Notation.Parse(_texts[name], _limits), (other, syntax) =>
        {
            if (!_texts.ContainsKey(other))
            {
                return new FeedRecipe(other);
            }

            if (path.IndexOf(other) is >= 0 and var start)
            {
                throw syntax.Error(
                    $"the definitions form a cycle: {string.Join(" → ", path[start..].Append(other).Select(Shown))}");
            }

            (LawRecipe? source, int below) = path.Count < _limits.MaxNesting
                ? Read(other, path)
                : (null, _limits.MaxNesting);
            depth = below + 1;
            return depth <= _limits.MaxNesting
                ? source!
                : throw NotationException.OverLimit(
                    syntax.Span.Source, syntax.Span.Start,
                    $"a chain of definitions reaches {depth} in length; the limit is {_limits.MaxNesting}");
        });
        path.RemoveAt(path.Count - 1);
        return _laws[name] = (recipe, depth);
    }
}
