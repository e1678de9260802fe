namespace RiskGrpc.Core;

/// <summary>
/// The memory that the caches of all windows may hold together. Any reader can fill the cache of an idle window, so
/// past this the caches that were filled longest ago are emptied, all but the latest.
/// </summary>
internal sealed class CacheBudget(long mostBytes)
{
    private readonly LinkedList<(RevisionCache Cache, long Bytes)> _oldestFirst = [];
    private readonly Dictionary<RevisionCache, LinkedListNode<(RevisionCache Cache, long Bytes)>> _nodes = [];
    private long _bytes;

    /// <summary>A thirty-second of the memory that the runtime may use.</summary>
    public static CacheBudget OfProcess { get; } = new(GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 32);

    /// <summary>Counts what a cache holds now.</summary>
    public void Charge(RevisionCache cache)
    {
        long bytes = cache.Bytes;
        lock (_nodes)
        {
            Release(cache);
            _nodes[cache] = _oldestFirst.AddLast((cache, bytes));
            for (_bytes += bytes; _bytes > mostBytes && _oldestFirst.Count > 1;)
            {
                RevisionCache oldest = _oldestFirst.First!.Value.Cache;
                Release(oldest);
                oldest.Clear();
            }
        }
    }

    public void Release(RevisionCache cache)
    {
        lock (_nodes)
        {
            if (_nodes.Remove(cache, out LinkedListNode<(RevisionCache Cache, long Bytes)>? node))
            {
                _oldestFirst.Remove(node);
                _bytes -= node.Value.Bytes;
            }
        }
    }
}
