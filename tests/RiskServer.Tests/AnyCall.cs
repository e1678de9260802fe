using Google.Protobuf;
using Google.Protobuf.Reflection;
using Grpc.Core;
using RiskGrpc.Testing;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Tests;

/// <summary>Calls any gRPC method by its descriptor, for tests that must cover them all.</summary>
internal static class AnyCall
{
    private static readonly Marshaller<byte[]> Bytes = Marshallers.Create(message => message, message => message);

    /// <summary>Sends one request, and gives the outcome of the first response.</summary>
    public static async Task<StatusCode> StatusAsync(
        RunningServer server, MethodDescriptor method, IMessage request, string? key)
    {
        // On the wire every kind of call is two streams.
        var wire = new Method<byte[], byte[]>(
            MethodType.DuplexStreaming, method.Service.FullName, method.Name, Bytes, Bytes);
        using var call = server.Channel.CreateCallInvoker()
            .AsyncDuplexStreamingCall(wire, null, new CallOptions(RunningServer.Bearer(key)));
        try
        {
            await SendAsync(call.RequestStream, request);
            return await call.ResponseStream.MoveNext().WaitAsync(Eventually.Patience)
                && method.OutputType.FindFieldByName("rejection")?.Accessor
                    .GetValue(method.OutputType.Parser.ParseFrom(call.ResponseStream.Current)) is Rejection no
                ? (StatusCode)no.Code
                : StatusCode.OK;
        }
        catch (RpcException failure)
        {
            return failure.StatusCode;
        }
    }

    private static async Task SendAsync(IClientStreamWriter<byte[]> requests, IMessage request)
    {
        try
        {
            await requests.WriteAsync(request.ToByteArray());
            await requests.CompleteAsync();
        }
        catch (Exception exception) when (exception is RpcException or InvalidOperationException or IOException)
        {
            // The server answered before reading, and the response says how.
        }
    }
}
