using System.Runtime.CompilerServices;
using Grpc.Core;

namespace RiskGrpc.Client.Connections;

/// <summary>Turns the pages of a listing.</summary>
internal static class Paging
{
    /// <summary>A listing with smaller pages gives its own largest.</summary>
    public const uint Size = 1000;

    public static async IAsyncEnumerable<TItem> ReadAsync<TPage, TItem>(
        Func<string, CancellationToken, AsyncUnaryCall<TPage>> fetch,
        Func<TPage, (IEnumerable<TItem> Items, string NextPageToken)> open,
        [EnumeratorCancellation] CancellationToken cancellation)
    {
        var token = "";
        do
        {
            (var items, token) = open(await fetch(token, cancellation).ConfigureAwait(false));
            foreach (var item in items)
            {
                yield return item;
            }
        }
        while (token.Length > 0);
    }
}
