namespace RiskGrpc.Files.Sources;

/// <summary>Reads another stream forwards, up to a limit, and shows its first bytes beforehand.</summary>
internal sealed class PeekedStream : Stream
{
    private const int SignatureLength = 4;

    private readonly Stream _inner;
    private readonly byte[] _head = new byte[256];
    private readonly int _headLength;
    private readonly long _limit;
    private long _position;

    public PeekedStream(Stream inner, long limit = long.MaxValue)
    {
        _inner = inner;
        _limit = limit;

        // A pipe may send one short line and then nothing for hours.
        var room = (int)Math.Min(_head.Length, limit);
        while (_headLength < Math.Min(SignatureLength, room) && !Head.ContainsAny("\r\n"u8)
            && inner.Read(_head, _headLength, room - _headLength) is > 0 and var count)
        {
            _headLength += count;
        }
    }

    public ReadOnlySpan<byte> Head => _head.AsSpan(0, _headLength);

    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    public override long Position
    {
        get => _position;
        set => throw new NotSupportedException();
    }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override int Read(Span<byte> buffer)
    {
        var count = (int)Math.Min(buffer.Length, (_position < _headLength ? _headLength : _limit) - _position);
        if (_position < _headLength)
        {
            Head.Slice((int)_position, count).CopyTo(buffer);
        }
        else if (count > 0)
        {
            count = _inner.Read(buffer[..count]);
        }

        _position += count;
        return count;
    }

    public override void Flush()
    {
    }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();
}
