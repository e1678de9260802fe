using System.Buffers;
using System.IO.Pipelines;
using System.Runtime.CompilerServices;
using Grpc.Core;
using Microsoft.AspNetCore.Http.Features;
using RiskGrpc.Server.Access;
using RiskGrpc.Server.Model;

namespace RiskGrpc.Server.Rpc;

/// <summary>
/// Stands between a call's body and gRPC's reader, which consumes only whole messages. It refuses an oversized
/// message by its header, ends a waiting read when the call must end, and sees whether more has already arrived.
/// </summary>
internal sealed class MessageGate(PipeReader body, RiskCall call) : PipeReader, IRequestBodyPipeFeature
{
    // A compression flag, then the length in four bytes.
    private const int HeaderBytes = 5;

    private readonly int _maxBytes = call.Runtime.Settings.Quotas.MaxRequestBytes;
    private ReadOnlySequence<byte> _buffer;
    private long _bytesReleased;

    public PipeReader Reader => this;

    /// <summary>Whether the next message can be read without waiting.</summary>
    public bool HasWholeMessage { get; private set; }

    /// <summary>The bytes of the messages read so far.</summary>
    public long BytesRead { get; private set; }

    /// <summary>Stops counting the messages read so far against the server's pending bytes.</summary>
    public void Release()
    {
        _bytesReleased = BytesRead;
        call.Hold(0);
    }

    // The call's own token stands in for the reader's, which is never a narrower one.
    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
    public override async ValueTask<ReadResult> ReadAsync(CancellationToken cancellationToken = default)
    {
        try
        {
            return Inspect(await body.ReadAsync(call.Token));
        }
        catch (Exception exception) when (exception is OperationCanceledException or IOException)
        {
            throw BrokeOff();
        }
    }

    public override bool TryRead(out ReadResult result)
    {
        var isRead = body.TryRead(out result);
        result = isRead ? Inspect(result) : result;
        return isRead;
    }

    public override void AdvanceTo(SequencePosition consumed) => AdvanceTo(consumed, consumed);

    public override void AdvanceTo(SequencePosition consumed, SequencePosition examined)
    {
        var rest = _buffer.Slice(consumed);
        BytesRead += _buffer.Length - rest.Length;
        HasWholeMessage = LengthOfFirst(rest) <= rest.Length - HeaderBytes;
        _buffer = default;
        try
        {
            body.AdvanceTo(consumed, examined);
        }
        catch (Exception exception) when (exception is OperationCanceledException or IOException)
        {
            throw BrokeOff();
        }
    }

    public override void CancelPendingRead() => body.CancelPendingRead();

    public override void Complete(Exception? exception = null) => body.Complete(exception);

    private static uint? LengthOfFirst(in ReadOnlySequence<byte> buffer)
    {
        var reader = new SequenceReader<byte>(buffer);
        return reader.TryRead(out _) && reader.TryReadBigEndian(out int length) ? (uint)length : null;
    }

    private RpcException BrokeOff() =>
        RpcStatus.Of(call.Ending ?? new RejectedException(RefusalKind.Cancelled, "the request broke off"));

    private ReadResult Inspect(ReadResult result)
    {
        _buffer = result.Buffer;
        try
        {
            var length = LengthOfFirst(_buffer);
            if (length > _maxBytes)
            {
                throw RejectedException.TooLarge("the request has", length.Value, "bytes", _maxBytes);
            }

            call.Hold(BytesRead - _bytesReleased + Math.Min(_buffer.Length, (length ?? 0L) + HeaderBytes));
            return result;
        }
        catch (RejectedException refusal)
        {
            body.AdvanceTo(_buffer.End);
            throw RpcStatus.Of(refusal);
        }
    }
}
