using Google.Protobuf;
using Grpc.Core;
using RiskGrpc.V1;

namespace RiskGrpc.Client.Producers;

/// <summary>
/// What makes the requests of one kind of write stream safe to send again. The buffer calls it under its lock.
/// </summary>
internal abstract class StreamProtocol<TRequest, TResponse>
    where TRequest : IMessage
{
    /// <summary>Whether the buffer must be empty before it takes another request.</summary>
    public virtual bool MustDrain => false;

    public abstract AsyncDuplexStreamingCall<TRequest, TResponse> Open(
        RiskService.RiskServiceClient rpc, CancellationToken cancellation);

    public abstract Rejection? RejectionOf(TResponse response);

    /// <summary>Gives a request its place in the order.</summary>
    public abstract void Admit(TRequest request);

    /// <summary>Whether a request may be sent while those before it are unanswered.</summary>
    public virtual bool MaySend(TRequest request) => true;

    /// <summary>Readies a request for the stream. The query is null if it is the one in force there.</summary>
    public abstract void Sending(TRequest request, Query? query);

    public abstract void Accepted(TRequest request, TResponse response);

    /// <summary>The request has failed, by a rejection or otherwise.</summary>
    public abstract void Failed(TRequest request, Rejection? rejection);

    /// <summary>The stream has ended, so nothing is on its way.</summary>
    public virtual void Rewound()
    {
    }

    /// <summary>The buffer is empty.</summary>
    public virtual void Drained()
    {
    }
}
