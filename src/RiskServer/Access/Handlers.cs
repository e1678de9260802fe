using RiskGrpc.Server.Model;

namespace RiskGrpc.Server.Access;

/// <summary>A method of a service that has one response.</summary>
internal delegate ValueTask<TResponse> UnaryHandler<in TRequest, TResponse>(
    Caller caller, TRequest request, CancellationToken cancellation);

/// <summary>A method of a service that goes on responding.</summary>
internal delegate IAsyncEnumerable<TResponse> StreamHandler<in TRequest, out TResponse>(
    Caller caller, TRequest request, CancellationToken cancellation);
