using Grpc.Core;
using Microsoft.AspNetCore.Http;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Services;

namespace RiskGrpc.Server.Http;

/// <summary>A refusal for which HTTP has a more exact status than its gRPC code gives.</summary>
internal sealed class HttpRefusal(int status, RejectedException refusal) : RejectedException(refusal.Refusal)
{
    private int Status => status;

    public static int StatusOf(RejectedException refusal) => (refusal as HttpRefusal)?.Status ?? refusal.Code switch
    {
        StatusCode.InvalidArgument or StatusCode.OutOfRange => StatusCodes.Status400BadRequest,
        StatusCode.Unauthenticated => StatusCodes.Status401Unauthorized,
        StatusCode.PermissionDenied => StatusCodes.Status403Forbidden,
        StatusCode.NotFound => StatusCodes.Status404NotFound,
        StatusCode.AlreadyExists or StatusCode.Aborted or StatusCode.FailedPrecondition =>
            StatusCodes.Status409Conflict,

        // Not 429, which HTTP clients send again.
        StatusCode.ResourceExhausted => StatusCodes.Status413PayloadTooLarge,
        StatusCode.Unavailable => StatusCodes.Status503ServiceUnavailable,
        _ => StatusCodes.Status500InternalServerError,
    };
}
