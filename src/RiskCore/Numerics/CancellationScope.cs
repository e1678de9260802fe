using System.Runtime.CompilerServices;

namespace RiskGrpc.Core;

/// <summary>
/// Lets a caller cancel the sorts and quadratures on its thread. They run beneath the members of a distribution, which
/// outlives its callers and so cannot hold a token.
/// </summary>
internal readonly ref struct CancellationScope
{
    [ThreadStatic]
    private static CancellationToken _current;

    private readonly CancellationToken _outer;
    private readonly bool _isOpen;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public CancellationScope(CancellationToken cancellation)
    {
        if (cancellation.CanBeCanceled)
        {
            (_outer, _current, _isOpen) = (_current, cancellation, true);
        }
    }

    public static void ThrowIfCancelled() => _current.ThrowIfCancellationRequested();

    public void Dispose()
    {
        if (_isOpen)
        {
            _current = _outer;
        }
    }
}
