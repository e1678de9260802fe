using Grpc.Core;
using RiskGrpc.V1;

namespace RiskGrpc.Cli;

/// <summary>Reads the details that a server gives with a refused call.</summary>
internal static class Rejections
{
    /// <summary>The limits by which a book's gate refused an update; none for any other failure.</summary>
    public static IReadOnlyList<LimitCheck> BlockingLimits(RpcException failure) =>
        failure.Trailers.GetValueBytes("riskgrpc-rejection-bin") is { } bytes
            ? Rejection.Parser.ParseFrom(bytes).Limits
            : [];
}
