using System.Text.Json;
using Grpc.Core;
using RiskGrpc.V1;

namespace RiskGrpc.Kafka;

/// <summary>Tells a fault of a message from a condition of the server, under which good messages fail too.</summary>
internal static class Rejections
{
    /// <summary>The server's own account of a refusal. Null for an outage, and for an answer of a proxy.</summary>
    public static Rejection? Of(RpcException failure) =>
        failure.StatusCode != StatusCode.Unavailable
        && failure.Trailers.GetValueBytes("riskgrpc-rejection-bin") is { } bytes
            ? Rejection.Parser.ParseFrom(bytes)
            : null;

    /// <summary>The fault of the message that was refused. Null if it may be a good one, which must wait.</summary>
    public static Fault? FaultOfMessage(this Rejection rejection, ITarget target)
    {
        var code = (StatusCode)rejection.Code;
        bool isOfMessage = code switch
        {
            // The producer's offset is this tool's doing.
            _ when rejection.HasExpectedOffset => false,
            StatusCode.InvalidArgument or StatusCode.AlreadyExists => true,

            // A position that the message removes, and not the book.
            StatusCode.NotFound => rejection.Path.Length > 0,

            // Unless --feed names a book, which no batch is to blame for.
            StatusCode.FailedPrecondition => rejection.HasBatch || target is not FeedTarget { Name: not null },

            // A path's depth or the request's own size. Any other quota is one that the server has run out of.
            StatusCode.ResourceExhausted => rejection.Path.Length > 0 || rejection.TooLarge,
            _ => false,
        };
        return isOfMessage ? new(Spell(code), rejection.Message) : null;
    }

    /// <summary>A code as the contract spells it.</summary>
    public static string Spell(StatusCode code) => JsonNamingPolicy.SnakeCaseUpper.ConvertName(code.ToString());
}
