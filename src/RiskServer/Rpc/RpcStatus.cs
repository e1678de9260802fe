using System.Text;
using Google.Protobuf;
using Grpc.Core;
using Microsoft.AspNetCore.Http;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Services;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Rpc;

/// <summary>A refusal as a gRPC status.</summary>
internal static class RpcStatus
{
    private const string RejectionTrailer = "riskgrpc-rejection-bin";

    // Many clients drop trailers over 8 KiB, and the message travels twice: percent-encoded, and in base 64.
    private const int MaxMessageBytes = 1300, MaxRejectionBytes = 2900;

    public static RpcException Of(RejectedException refusal)
    {
        var rejection = Shorten(refusal.Rejection);
        while (rejection.Limits.Count > 0 && rejection.CalculateSize() > MaxRejectionBytes)
        {
            rejection.Limits.RemoveAt(rejection.Limits.Count - 1);
        }

        // A rejection promises that nothing was stored, which UNAVAILABLE as a status leaves open.
        Metadata trailers = refusal.Code == StatusCode.Unavailable
            ? []
            : [new(RejectionTrailer, rejection.ToByteArray())];
        return new RpcException(new Status(refusal.Code, rejection.Message), trailers);
    }

    /// <summary>Answers a call that never reaches its service.</summary>
    public static void Write(HttpResponse response, RejectedException refusal)
    {
        var error = Of(refusal);
        response.ContentType = "application/grpc";
        response.Headers.GrpcStatus = error.StatusCode.ToString("D");
        response.Headers.GrpcMessage = Uri.EscapeDataString(error.Status.Detail);
        foreach (var trailer in error.Trailers)
        {
            response.Headers[trailer.Key] = Convert.ToBase64String(trailer.ValueBytes);
        }
    }

    // The middle goes, since a message begins with the place and ends with the cause.
    private static Rejection Shorten(Rejection rejection)
    {
        if (Encoding.UTF8.GetByteCount(rejection.Message) <= MaxMessageBytes)
        {
            return rejection;
        }

        var text = Encoding.UTF8.GetBytes(rejection.Message).AsSpan();
        var head = Encoding.UTF8.GetString(text[..(MaxMessageBytes / 2)]).TrimEnd('\uFFFD');
        var tail = Encoding.UTF8.GetString(text[^(MaxMessageBytes / 2)..]).TrimStart('\uFFFD');
        return new Rejection(rejection) { Message = $"{head}…{tail}" };
    }
}
