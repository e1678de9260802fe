namespace RiskGrpc.Core;

/// <summary>Cuts a pass into ranges that fit the cache and a stack buffer, and stops it when it is cancelled.</summary>
internal struct Blocks(int length, CancellationToken cancellation = default)
{
    public const int Size = 512;

    private int _end;

    public Range Current { get; private set; }

    public readonly Blocks GetEnumerator() => this;

    public bool MoveNext()
    {
        cancellation.ThrowIfCancellationRequested();
        int start = _end;
        _end = Math.Min(length, start + Size);
        Current = start.._end;
        return start < _end;
    }
}
