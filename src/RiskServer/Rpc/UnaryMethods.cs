using Grpc.AspNetCore.Server.Model;
using Grpc.Core;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using RiskGrpc.Server.Access;
using RiskGrpc.Server.Services;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Rpc;

/// <summary>Offers each unary call over gRPC. <see cref="CheckedBinder"/> binds the streams.</summary>
internal sealed class UnaryMethods : IServiceMethodProvider<RiskRpcService>
{
    public void OnServiceMethodDiscovery(ServiceMethodProviderContext<RiskRpcService> context)
    {
        var generated = new GeneratedMethods();
        RiskService.BindService(generated, null);
        new Offers(context, generated.ByName).OfferAll();
    }

    private sealed class Offers(ServiceMethodProviderContext<RiskRpcService> grpc, Dictionary<string, IMethod> methods)
        : UnaryCalls
    {
        protected override void Offer<TRequest, TResponse>(
            string name, Func<RiskEngine, UnaryHandler<TRequest, TResponse>> handler, bool isWrite) =>
            grpc.AddUnaryMethod(
                CheckedBinder.Checked((Method<TRequest, TResponse>)methods[name]),
                [new HttpMethodMetadata([HttpMethods.Post], acceptCorsPreflight: true)],
                (_, request, context) => RiskRpcService.AnswerAsync(handler, isWrite, request, context));
    }

    // The generated code gives out its methods, with their marshallers, only to a binder.
    private sealed class GeneratedMethods : ServiceBinderBase
    {
        public Dictionary<string, IMethod> ByName { get; } = [];

        public override void AddMethod<TRequest, TResponse>(
            Method<TRequest, TResponse> method, UnaryServerMethod<TRequest, TResponse>? handler) =>
            ByName.Add(method.Name, method);

        public override void AddMethod<TRequest, TResponse>(
            Method<TRequest, TResponse> method, ServerStreamingServerMethod<TRequest, TResponse>? handler) =>
            ByName.Add(method.Name, method);

        public override void AddMethod<TRequest, TResponse>(
            Method<TRequest, TResponse> method, DuplexStreamingServerMethod<TRequest, TResponse>? handler) =>
            ByName.Add(method.Name, method);
    }
}
