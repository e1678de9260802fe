using System.Numerics;

namespace RiskGrpc.Core;

/// <summary>The columns that a window keeps beside its losses, each from the first sample that needs it.</summary>
[Flags]
internal enum OptionalColumns
{
    None = 0,
    Weights = 1,
    Times = 2,
    Background = 4,

    /// <summary>Kept once the indices have a gap, as after a late sample or a skip.</summary>
    Indices = 8,
    States = 16,
}

/// <summary>
/// What decides a window's memory, and upper bounds on it in bytes. It is a value, made in O(1), so a writer can plan
/// ahead of the window.
/// </summary>
internal readonly record struct WindowFootprint
{
    // The window's own objects; a state's group, name and places in the tables; an entry in the heap of
    // stragglers; a merged entry's place in a dictionary and a list, each of which may just have doubled.
    private const int OwnBytes = 1600, StateBytes = 200, StragglerBytes = 16, MergedBytes = 96;

    /// <summary>A state's law and its centred view.</summary>
    public const int StateLawBytes = 256;

    /// <summary>The samples, or the entries that they are merged into.</summary>
    public long Entries { get; init; }

    public long MostEntries { get; init; }

    /// <summary>The entries that the queue has room for.</summary>
    public long Slots { get; init; }

    public OptionalColumns Columns { get; init; }

    public bool HasDuration { get; init; }

    public bool Decays { get; init; }

    public bool IsMerged { get; init; }

    public long States { get; init; }

    public long StateCharacters { get; init; }

    public long Stragglers { get; init; }

    public long StragglerSlots { get; init; }

    /// <summary>The samples alone: all that a window holds until it is read.</summary>
    public long SampleBytes => OwnBytes + (Slots * SlotBytes) + (States * StateBytes) + (2 * StateCharacters)
        + (StragglerSlots * StragglerBytes) + (IsMerged ? Entries * MergedBytes : 0);

    /// <summary>
    /// The samples, and every tree and summary that any reads can make the window keep. What models keep is left out.
    /// </summary>
    public long MostBytes => SampleBytes + BlockSummaries.MostBytes(Slots) + TreeBytes;

    /// <summary>The same for a snapshot.</summary>
    public long CopyBytes => (this with { Slots = Entries, StragglerSlots = 0 }).MostBytes;

    /// <summary>
    /// What one change or read needs besides, for a moment: a second queue while it grows, or a sort's arrays and a
    /// second tree. A measure that takes a pass makes its own arrays too.
    /// </summary>
    public long WorkingBytes => Math.Max(
        (Slots * SlotBytes) + (2 * StragglerSlots * StragglerBytes),
        (32 * Entries) + OrderTree.MostBytes(1, Entries, IsWeighted));

    private bool IsWeighted => Decays || IsMerged || (Columns & OptionalColumns.Weights) != 0;

    private int SlotBytes => 8 + (8 * BitOperations.PopCount((uint)(Columns & ~OptionalColumns.States)))
        + ((Columns & OptionalColumns.States) != 0 ? 4 : 0);

    private long TreeBytes => OrderTree.MostBytes(1, Entries, IsWeighted)
        + (States * StateLawBytes)
        + (States > 0 ? OrderTree.MostBytes(Math.Min(States, Entries), Entries, IsWeighted) : 0);

    /// <summary>The footprint of an empty window.</summary>
    public static WindowFootprint Of(WindowSettings settings) =>
        new WindowFootprint { Decays = settings.HalfLife > 0, IsMerged = settings.SignificantDigits > 0 }
            .Resized(settings);

    public static long MostEntriesOf(WindowSettings settings) => settings.Count > 0 ? settings.Count
        : settings.Duration == TimeSpan.Zero && settings.HalfLife > 0 ? new Decay(settings.HalfLife, 0).Reach
        : long.MaxValue;

    public static long StragglerSlotsFor(long stragglers) => stragglers + (stragglers / 4) + 16;

    /// <summary>A bound on the footprint after a change of the count and the duration.</summary>
    public WindowFootprint Resized(WindowSettings settings)
    {
        long most = MostEntriesOf(settings), entries = Math.Min(Entries, most);
        bool timed = settings.Duration > TimeSpan.Zero;
        return this with
        {
            MostEntries = most,
            Entries = entries,
            Slots = Math.Min(Slots, most),
            HasDuration = timed,
            Columns = Columns | (timed && Entries > 0 ? OptionalColumns.Indices : 0),
            Stragglers = timed ? Entries : 0,
            StragglerSlots = timed ? Entries : 0,
        };
    }

    /// <summary>A bound on the footprint after so many more samples.</summary>
    /// <param name="samples">The samples; where they are merged, a bound on the new entries will do.</param>
    /// <param name="columns">The columns that any of them has.</param>
    /// <param name="newStates">A bound on the states that they bring.</param>
    /// <param name="newStateCharacters">The total length of those states' names.</param>
    /// <param name="evicted">How many samples now held are known to leave for them.</param>
    public WindowFootprint After(
        long samples, OptionalColumns columns = default, long newStates = 0, long newStateCharacters = 0,
        long evicted = 0)
    {
        // The queue and the heap must hold the new samples before the last of them evicts the old.
        long peak = Math.Min(Entries + samples, MostEntries), stragglers = Math.Min(Stragglers + samples, peak);
        bool timed = HasDuration && samples > 0;
        return this with
        {
            Entries = Math.Min(Entries - evicted + samples, MostEntries),
            Slots = peak <= Slots && !timed
                ? Slots
                : Math.Max(Slots, SampleQueue.MostCapacity(peak, MostEntries, hasStruck: timed)),
            Columns = Columns | columns | (newStates > 0 ? OptionalColumns.States : 0)
                | (IsMerged ? OptionalColumns.Weights : 0)
                | (timed ? OptionalColumns.Times | OptionalColumns.Indices : 0),
            States = States + newStates + (States == 0 && newStates > 0 ? 1 : 0),
            StateCharacters = StateCharacters + newStateCharacters,
            Stragglers = timed ? stragglers : Stragglers,
            StragglerSlots = timed ? Math.Max(StragglerSlots, StragglerSlotsFor(stragglers)) : StragglerSlots,
        };
    }
}
