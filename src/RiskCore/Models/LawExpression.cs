using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;

namespace RiskGrpc.Core;

/// <summary>What the names in a law stand for.</summary>
/// <param name="Self">The subject that is being measured, if there is one.</param>
/// <param name="Resolve">Finds a quoted name; it gives null for an unknown one.</param>
/// <param name="Cancellation">Stops the work.</param>
internal readonly record struct LawContext(
    Distribution? Self, Func<string, Distribution?>? Resolve = null, CancellationToken Cancellation = default)
{
    /// <summary>
    /// Whether the result must be a copy with the samples' own indices. Otherwise it may be a view of a window, which
    /// holds only until that changes.
    /// </summary>
    public bool NeedsCopy { get; init; }
}

/// <summary>
/// A checked law of the notation, made from any others in <see cref="Sources"/>. It is immutable, and depends only on
/// the samples that it is given.
/// </summary>
internal abstract class LawExpression
{
    // Asked on every tick. 0 until it is known, then 1 or −1.
    private int _isCached;

    /// <param name="identity">Its name and its parameters, exactly.</param>
    /// <param name="sources">The laws that it is made from.</param>
    protected LawExpression(FormattableString identity, params LawExpression[] sources)
    {
        Sources = sources;
        string text = string.Join('\n', sources.Select(s => s.Key).Prepend(FormattableString.Invariant(identity)));
        Key = Convert.ToHexString(SHA256.HashData(MemoryMarshal.AsBytes(text.AsSpan())), 0, 16);
        Feeds = [.. sources.SelectMany(source => source.Feeds).Distinct()];
        UsesSelf = sources.Any(source => source.UsesSelf);
        Steps = 1 + sources.Sum(source => source.Steps);
    }

    /// <summary>The same for equal laws, however they were written.</summary>
    public string Key { get; }

    /// <summary>The quoted names that it reads.</summary>
    public string[] Feeds { get; protected init; }

    public bool UsesSelf { get; protected init; }

    /// <summary>The laws in it, counting each as often as it is used.</summary>
    public long Steps { get; }

    /// <summary>Whether it reads no samples, and so never changes.</summary>
    public bool IsParametric => !UsesSelf && Feeds.Length == 0;

    /// <summary>Whether it gives samples when it is given samples.</summary>
    public virtual bool HasSamples => Sources.All(source => source.HasSamples);

    /// <summary>Whether its samples are some of those of <c>self</c>, unchanged.</summary>
    public virtual bool KeepsSamples => false;

    /// <summary>Whether it keeps the same samples whatever their losses are.</summary>
    public virtual bool IsFixedSubset => false;

    /// <summary>Whether it reads the samples' order or their times.</summary>
    public virtual bool ReadsOrder => Sources.Any(source => source.ReadsOrder);

    /// <summary>Whether it is a view of a window, so that a change costs O(log n).</summary>
    public virtual bool IsView => false;

    /// <summary>How many <see cref="ModelParameters"/> it reports.</summary>
    public virtual int FitCount => Sources.Sum(source => source.FitCount);

    /// <summary>How many Hardy–Littlewood transforms it applies in a row.</summary>
    public virtual int Shortfalls => Sources.Max(source => (int?)source.Shortfalls) ?? 0;

    /// <summary>The product of its affine factors, in magnitude.</summary>
    public virtual double Scale => Sources is [var source] ? source.Scale : 1;

    protected LawExpression[] Sources { get; }

    /// <summary>Whether the result is worth keeping until the samples change.</summary>
    protected virtual bool IsCached => !IsView && Shortfalls == 0;

    /// <summary>What a note calls the samples that it is made from.</summary>
    protected string Origin => Feeds is [var feed] && !UsesSelf ? $"feed {Notation.Quote(feed)}" : "the subject";

    /// <summary>Works the law out, once for each revision of the windows that it reads.</summary>
    public BuiltLaw Build(in LawContext context) =>
        (_isCached != 0 ? _isCached : _isCached = IsCached ? 1 : -1) > 0
        && !context.NeedsCopy && CacheIn(context) is var (cache, key)
            ? Recall(cache, key, context)
            : Compute(context);

    /// <summary>
    /// The result where it is a view of <c>self</c> with nothing to remark, found without allocating.
    /// </summary>
    public virtual Distribution? ViewOf(Distribution self) => null;

    /// <summary>The work of <see cref="Build"/>, and the size of what it gives.</summary>
    public abstract (Work Work, DataSize Size) WorkOn(DataSize self, Func<string, DataSize> sizeOf);

    protected abstract BuiltLaw Compute(in LawContext context);

    private BuiltLaw Recall(RevisionCache cache, string key, LawContext context) =>
        cache.Get(key, () => Compute(context), context.Cancellation);

    // The first window that it reads keeps the result, under a key that names the revisions of the others.
    private (RevisionCache Cache, string Key)? CacheIn(in LawContext context)
    {
        RevisionCache? first = UsesSelf ? (context.Self as SampleDistribution)?.Cache : null;
        if (UsesSelf && first is null)
        {
            return null;
        }

        StringBuilder? key = null;
        foreach (string feed in Feeds)
        {
            if ((context.Resolve?.Invoke(feed) as SampleDistribution)?.Cache is not { } cache)
            {
                return null;
            }

            key = first is null ? null : (key ?? new(Key)).Append(' ').Append(cache.Id);
            first ??= cache;
        }

        return first is null ? null : (first, key?.ToString() ?? Key);
    }
}
