namespace RiskGrpc.Core;

/// <summary>
/// The states of a window's samples, from the first sample that has one; and a tree for each, while reads ask for any.
/// </summary>
internal sealed class StateTrees
{
    /// <summary>The id of the state "", which samples without a state are in.</summary>
    public const int Unnamed = 0;

    private readonly Dictionary<string, StateGroup> _byName = new(StringComparer.Ordinal);
    private readonly List<StateGroup?> _byId = [];
    private int _heldBeforeSplit;
    private long _sinceRead;

    public bool IsSplit => _byId.Count > 0;

    public bool HasTrees { get; private set; }

    /// <summary>One more than the greatest id ever given, which the tables have room for.</summary>
    public int Ids => _byId.Count;

    /// <summary>The total length of the names.</summary>
    public long Characters { get; private set; }

    public long TreeBytes => Groups.Sum(group => group.Bytes);

    public IReadOnlyCollection<string> Names => _byName.Keys;

    public IReadOnlyCollection<StateGroup> Groups => _byName.Values;

    public StateGroup? Find(string name) => _byName.GetValueOrDefault(name);

    public string NameOf(int id) => id == Unnamed ? "" : _byId[id]!.Name;

    /// <summary>Counts more samples without a state, before any has had one.</summary>
    public void HoldUnnamed(int count) => _heldBeforeSplit += count;

    /// <summary>Counts one more sample in a state, and gives the state's id.</summary>
    public int Hold(string name)
    {
        if (!IsSplit)
        {
            if (name.Length == 0)
            {
                _heldBeforeSplit++;
                return Unnamed;
            }

            _byId.Add(null);
            if (_heldBeforeSplit > 0)
            {
                Register(new("", Unnamed) { Held = _heldBeforeSplit });
            }
        }

        StateGroup group = Find(name) ?? Register(new(name, name.Length == 0 ? Unnamed : FreeId()));
        group.Held++;
        return group.Id;
    }

    /// <summary>Counts one sample fewer in a state, and forgets the state with its last sample.</summary>
    public void Release(int id)
    {
        if (!IsSplit)
        {
            _heldBeforeSplit--;
        }
        else if (_byId[id] is { } group && --group.Held == 0)
        {
            _byName.Remove(group.Name);
            (_byId[id], Characters) = (null, Characters - group.Name.Length);
        }
    }

    public void Insert(int id, double loss, double weight)
    {
        if (HasTrees)
        {
            _byId[id]!.Changing().Insert(loss, weight);
        }
    }

    public void Remove(int id, double loss, double weight)
    {
        if (HasTrees)
        {
            _byId[id]!.Changing().Remove(loss, weight);
        }
    }

    public OrderTree TreeOf(StateGroup state, WindowContents contents)
    {
        _sinceRead = 0;
        if (!HasTrees)
        {
            Load(contents);
        }

        return state.Tree ?? state.Changing();
    }

    public void Reweigh(Func<double, double> image)
    {
        foreach (StateGroup group in HasTrees ? Groups : [])
        {
            group.Changing().Reweigh(image);
        }
    }

    public void Age(int samples, int held)
    {
        if (HasTrees && (_sinceRead += samples) > 2 * SortedLosses.Period(held))
        {
            DropTrees();
        }
    }

    public void DropTrees()
    {
        foreach (StateGroup group in HasTrees ? Groups : [])
        {
            group.DropTree();
        }

        HasTrees = false;
    }

    public StateTrees CloneWithoutTrees()
    {
        var copy = new StateTrees();
        copy._byId.AddRange(_byId);
        foreach (StateGroup group in Groups)
        {
            copy.Register(new(group.Name, group.Id) { Held = group.Held });
        }

        return copy;
    }

    private void Load(WindowContents contents)
    {
        WorkBudget.SpendOnSorting(
            new Work(120.0 * contents.Queue.Length, 32.0 * contents.Queue.Length), contents.Law, () => Load(contents));
        // Each state has a stretch of the two arrays, as long as the samples that it holds.
        int[] starts = new int[Ids];
        for (int id = 1; id < Ids; id++)
        {
            starts[id] = starts[id - 1] + (_byId[id - 1]?.Held ?? 0);
        }

        SampleQueue queue = contents.Queue;
        int[] ends = [.. starts];
        double[] losses = GC.AllocateUninitializedArray<double>(queue.Count);
        double[] weights = GC.AllocateUninitializedArray<double>(queue.Count);
        Span<double> someLosses = stackalloc double[Blocks.Size], someWeights = stackalloc double[Blocks.Size];
        Span<int> ids = stackalloc int[Blocks.Size];
        for (int from = contents.FirstWithWeight; from < queue.Length; from += Blocks.Size)
        {
            int used = queue.CopyWeighted(
                from, Math.Min(Blocks.Size, queue.Length - from), contents.Decay, someLosses, someWeights, ids);
            for (int k = 0; k < used; k++)
            {
                int to = ends[ids[k]]++;
                (losses[to], weights[to]) = (someLosses[k], someWeights[k]);
            }
        }

        foreach (StateGroup group in Groups)
        {
            Range own = starts[group.Id]..ends[group.Id];
            group.Changing().Load(losses.AsSpan(own), contents.HasUnitWeights ? [] : weights.AsSpan(own));
        }

        HasTrees = true;
    }

    private int FreeId()
    {
        int id = _byId.IndexOf(null, Unnamed + 1);
        if (id < 0)
        {
            id = _byId.Count;
            _byId.Add(null);
        }

        return id;
    }

    private StateGroup Register(StateGroup group)
    {
        Characters += group.Name.Length;
        return _byId[group.Id] = _byName[group.Name] = group;
    }
}

/// <summary>The samples of one state.</summary>
internal sealed class StateGroup(string name, int id)
{
    private EmpiricalDistribution? _law;

    public string Name => name;

    public int Id => id;

    public OrderTree? Tree { get; private set; }

    /// <summary>Changes whenever the tree does.</summary>
    public long Version { get; private set; }

    /// <summary>The samples in the state, those of weight 0 included.</summary>
    public int Held { get; set; }

    public long Bytes => (Tree?.Bytes ?? 0) + (_law is null ? 0 : WindowFootprint.StateLawBytes);

    public EmpiricalDistribution Law(WindowContents contents) => _law ??= new(contents, this);

    /// <summary>The tree, for a change.</summary>
    public OrderTree Changing()
    {
        Version++;
        return Tree ??= new();
    }

    public void DropTree() => (Tree, Version) = (null, Version + 1);
}
