using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace RiskGrpc.Core;

/// <summary>Unsafe kernel: asks for memory ahead of its use.</summary>
internal static class Prefetch
{
    private const int Line = 64;

    /// <summary>Only a hint: an address that the collector has since moved does no harm.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe void All<T>(ref T buffer, int count = 1)
        where T : struct
    {
        if (Sse.IsSupported)
        {
            byte* first = (byte*)Unsafe.AsPointer(ref buffer);
            for (int at = 0; at < count * Unsafe.SizeOf<T>(); at += Line)
            {
                Sse.Prefetch0(first + at);
            }
        }
    }
}
