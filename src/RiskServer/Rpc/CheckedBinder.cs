using Google.Protobuf;
using Google.Protobuf.Reflection;
using Grpc.Core;
using RiskGrpc.Server.Access;
using RiskGrpc.Server.Model;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Rpc;

/// <summary>Binds the service's methods with a parser that refuses a damaged or bloated request by name.</summary>
internal sealed class CheckedBinder(ServiceBinderBase binder) : ServiceBinderBase
{
    /// <summary>Where gRPC reflection looks for the contract.</summary>
    public static ServiceDescriptor Descriptor => RiskService.Descriptor;

    public static void BindService(ServiceBinderBase binder, RiskService.RiskServiceBase? service) =>
        RiskService.BindService(new CheckedBinder(binder), service);

    public override void AddMethod<TRequest, TResponse>(
        Method<TRequest, TResponse> method, UnaryServerMethod<TRequest, TResponse>? handler)
    {
        // UnaryMethods binds these, from the table that HTTP shares.
    }

    public override void AddMethod<TRequest, TResponse>(
        Method<TRequest, TResponse> method, ServerStreamingServerMethod<TRequest, TResponse>? handler) =>
        binder.AddMethod(Checked(method), handler);

    public override void AddMethod<TRequest, TResponse>(
        Method<TRequest, TResponse> method, DuplexStreamingServerMethod<TRequest, TResponse>? handler) =>
        binder.AddMethod(Checked(method), handler);

    public static Method<TRequest, TResponse> Checked<TRequest, TResponse>(Method<TRequest, TResponse> method)
    {
        var type = Descriptor.FindMethodByName(method.Name).InputType;
        var parser = type.Parser.WithDiscardUnknownFields(true);
        var requests = Marshallers.Create(method.RequestMarshaller.ContextualSerializer, Parse);
        return new(method.Type, method.ServiceName, method.Name, requests, method.ResponseMarshaller);

        TRequest Parse(DeserializationContext context)
        {
            var payload = context.PayloadAsReadOnlySequence();
            try
            {
                RequestParts.Check(payload, type);
                return (TRequest)parser.ParseFrom(payload);
            }
            catch (InvalidProtocolBufferException exception)
            {
                throw RpcStatus.Of(RejectedException.Invalid($"the request is not a {type.Name}: {exception.Message}"));
            }
            catch (OutOfMemoryException)
            {
                throw RpcStatus.Of(RejectedException.OutOfMemory());
            }
            catch (RejectedException refusal)
            {
                throw RpcStatus.Of(refusal);
            }
        }
    }
}
