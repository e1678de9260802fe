using Google.Protobuf;
using RiskGrpc.V1;

namespace RiskGrpc.Client.Producers;

/// <summary>A request that has no answer yet.</summary>
internal sealed class PendingRequest<TRequest, TResponse>(TRequest request, Query query, int slots)
    where TRequest : IMessage
{
    private readonly TaskCompletionSource<TResponse> _response =
        new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>The sender's own copy.</summary>
    public TRequest Request { get; } = request;

    /// <summary>The query that it is answered with. The request carries it only when the stream's differs.</summary>
    public Query Query { get; } = query;

    public int Bytes { get; } = request.CalculateSize();

    /// <summary>How many of the buffer's slots it takes.</summary>
    public int Slots => slots;

    public Task<TResponse> Response => _response.Task;

    /// <summary>Its caller may never look at the response, so the next flush reports a failure.</summary>
    public bool FailsFlush { get; set; }

    /// <summary>It was sent on a stream that broke before the answer.</summary>
    public bool MayBeStored { get; set; }

    public void Succeed(TResponse response) => _response.SetResult(response);

    public void Fail(Exception failure)
    {
        _response.SetException(failure);

        // Reading it keeps a response that is rightly ignored out of UnobservedTaskException.
        _ = Response.Exception;
    }
}
