namespace RiskGrpc.Core;

/// <summary>Something worked out from a window's samples.</summary>
internal abstract class CachedResult
{
    /// <summary>About how much memory it keeps alive.</summary>
    public abstract long Bytes { get; }

    /// <summary>
    /// The same result for use on another thread; null if it cannot be shared. Any thread may call it.
    /// </summary>
    public abstract CachedResult? Share();
}

/// <summary>
/// Results that hold for one revision of a window. The window and each copy of it have a cache of their own, for one
/// thread at a time, and these share what they compute.
/// </summary>
internal sealed class RevisionCache
{
    private const int MostEntries = 16;

    private static long _lastId;

    private readonly Shared _shared;

    // Replaced whole, since another window's thread may empty it to make room.
    private volatile (string Key, CachedResult Result)[] _own = [];
    private volatile bool _isRetired;

    /// <param name="mostBytes">Beyond this the oldest results go, but never the latest.</param>
    /// <param name="budget">The room that it shares with other windows' caches.</param>
    public RevisionCache(long mostBytes, CacheBudget budget) => _shared = new Shared(this, mostBytes, budget);

    private RevisionCache(Shared shared) => _shared = shared;

    /// <summary>Tells this revision of this window from every other, and is the same for its copies.</summary>
    public long Id => _shared.Id;

    public long Bytes => Math.Max(_own.Sum(entry => entry.Result.Bytes), _shared.Bytes);

    public RevisionCache ForCopy() => new(_shared);

    /// <summary>The result under a key. If another thread is computing it, this waits for that one.</summary>
    public T Get<T>(string key, Func<T> compute, CancellationToken cancellation)
        where T : CachedResult
    {
        foreach ((string known, CachedResult kept) in _own)
        {
            if (known == key)
            {
                return (T)kept;
            }
        }

        T result = _shared.Find(key).Get(compute, cancellation);
        _shared.Trim();
        List<(string Key, CachedResult Result)> own = [.. _own, (key, result)];
        Trim(own, entry => entry.Result.Bytes, _shared.MostBytes);
        _own = [.. own];
        if (!_shared.Original._isRetired)
        {
            _shared.Budget.Charge(_shared.Original);
        }

        return result;
    }

    /// <summary>Learns that the window has changed. Copies of it keep what they have.</summary>
    public void Retire()
    {
        if (_shared.Original == this)
        {
            _isRetired = true;
            _shared.Budget.Release(this);
            _own = [];
        }
    }

    /// <summary>Forgets every result. Any thread may call it.</summary>
    public void Clear()
    {
        _own = [];
        _shared.Clear();
    }

    private static void Trim<T>(List<T> entries, Func<T, long> bytes, long mostBytes)
    {
        while (entries.Count > MostEntries || (entries.Count > 1 && entries.Sum(bytes) > mostBytes))
        {
            entries.RemoveAt(0);
        }
    }

    private sealed class Shared(RevisionCache original, long mostBytes, CacheBudget budget)
    {
        private readonly List<Entry> _entries = [];

        public long Id { get; } = Interlocked.Increment(ref _lastId);

        /// <summary>The cache of the window itself.</summary>
        public RevisionCache Original => original;

        public long MostBytes => mostBytes;

        public CacheBudget Budget => budget;

        public long Bytes
        {
            get
            {
                lock (_entries)
                {
                    return _entries.Sum(entry => entry.Bytes);
                }
            }
        }

        public Entry Find(string key)
        {
            lock (_entries)
            {
                if (_entries.Find(entry => entry.Key == key) is not { } found)
                {
                    _entries.Add(found = new Entry(key));
                }

                return found;
            }
        }

        public void Clear()
        {
            lock (_entries)
            {
                _entries.Clear();
            }
        }

        public void Trim()
        {
            lock (_entries)
            {
                RevisionCache.Trim(_entries, entry => entry.Bytes, mostBytes);
            }
        }
    }

    private sealed class Entry(string key)
    {
        private readonly Lock _computing = new();
        private volatile CachedResult? _result;

        public string Key => key;

        public long Bytes => _result?.Bytes ?? 0;

        // If the thread that computes is cancelled, the next one starts afresh.
        public T Get<T>(Func<T> compute, CancellationToken cancellation)
            where T : CachedResult
        {
            while (!_computing.TryEnter(millisecondsTimeout: 10))
            {
                cancellation.ThrowIfCancellationRequested();
            }

            try
            {
                if (_result?.Share() is T known)
                {
                    return known;
                }

                T result = compute();
                _result = result.Share();
                return result;
            }
            finally
            {
                _computing.Exit();
            }
        }
    }
}
