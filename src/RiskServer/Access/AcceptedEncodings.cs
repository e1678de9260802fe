using Microsoft.AspNetCore.Http;

namespace RiskGrpc.Server.Access;

/// <summary>Which compression an HTTP client can read.</summary>
internal static class AcceptedEncodings
{
    public static bool AcceptsGzip(this HttpRequest request) => request.GetTypedHeaders().AcceptEncoding.Any(
        coding => coding.Value.Equals("gzip", StringComparison.OrdinalIgnoreCase) && coding.Quality is not 0);
}
