using System.IO.Compression;
using RiskGrpc.Files.Input;

namespace RiskGrpc.Files.Sources;

/// <summary>The bytes of a file or a pipe, unpacked, and readable again unless a pipe is followed.</summary>
internal sealed class ByteSource : IDisposable
{
    private const int KeptInMemory = 4 << 20;

    private readonly Stream _opened;
    private readonly PeekedStream? _live;
    private readonly Stream? _whole;
    private readonly long _length;
    private PeekedStream? _pass;

    // A pipe that is not followed is copied aside, and so read as a file is.
    private ByteSource(Stream stream, bool follow, Origin origin)
    {
        _opened = stream;
        try
        {
            // Every pass stops at today's length, so that they agree on a file that is still growing.
            _length = stream.CanSeek ? stream.Length : 0;
            var content = Unpack(new PeekedStream(stream));
            var isPacked = content != _pass;
            Container = ContainerOf(content.Head, origin);
            if (_length > 0 && !(isPacked && Container is Container.Workbook or Container.Parquet))
            {
                _whole = stream;
            }
            else if (follow && Container == Container.Text)
            {
                _live = content;
            }
            else
            {
                _whole = CopyAside(content);
                _length = _whole.Length;
            }
        }
        catch (Exception exception)
        {
            stream.Dispose();
            if (exception is InvalidDataException)
            {
                throw Damaged(origin, exception);
            }

            throw;
        }
    }

    public Container Container { get; }

    /// <summary>The size as stored, or 0 for a pipe that is followed.</summary>
    public long Length => _length;

    public bool IsLive => _live is not null;

    /// <summary>The content, for a format whose reader seeks.</summary>
    public Stream Whole
    {
        get
        {
            _whole!.Position = 0;
            return _whole;
        }
    }

    public double? Progress => _length > 0 ? (double?)_pass?.Position / _length : null;

    /// <summary>Takes over the stream, and looks inside a zip file.</summary>
    public static ByteSource Open(Stream stream, bool follow, Origin origin)
    {
        var bytes = new ByteSource(stream, follow, origin);
        if (bytes.Container != Container.Workbook || bytes.Whole.ReadByte() != 'P')
        {
            return bytes;
        }

        Stream? table;
        try
        {
            table = Archive.Extract(bytes.Whole, origin);
        }
        catch
        {
            bytes.Dispose();
            throw;
        }

        if (table is null)
        {
            return bytes;
        }

        bytes.Dispose();
        return new ByteSource(table, follow: false, origin);
    }

    public static Stream OpenFile(string path, Origin origin)
    {
        try
        {
            // A spreadsheet or a logger may have the file open.
            return Directory.Exists(path)
                ? throw origin.Fault("this is a folder; name a file in it")
                : new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException or ArgumentException)
        {
            throw origin.Fault("no such file", error);
        }
        catch (UnauthorizedAccessException error)
        {
            throw origin.Fault("you have no permission to read this file", error);
        }
    }

    /// <summary>Judged without opening it, which would wait for a writer: pipes and devices have no length.</summary>
    public static bool IsPipe(string path) => File.Exists(path)
        && (File.ResolveLinkTarget(path, returnFinalTarget: true) ?? new FileInfo(path))
            is FileInfo { Exists: false } or FileInfo { Length: 0 };

    public static InputException Damaged(Origin origin, Exception cause) =>
        origin.Fault("the gzip data is damaged or cut short", cause);

    /// <summary>The content from its beginning.</summary>
    public PeekedStream Start() => _live ?? Unpack(new PeekedStream(Whole, _length));

    public void Dispose()
    {
        _whole?.Dispose();
        _opened.Dispose();
    }

    private static Container ContainerOf(ReadOnlySpan<byte> head, Origin origin) => head switch
    {
        [(byte)'P', (byte)'K', 3, 4, ..] or [0xd0, 0xcf, 0x11, 0xe0, ..] => Container.Workbook,
        [(byte)'P', (byte)'A', (byte)'R', (byte)'1', < (byte)' ' and not (9 or 10 or 13), ..] => Container.Parquet,
        [(byte)'B', (byte)'Z', (byte)'h', >= (byte)'1' and <= (byte)'9', ..] => throw Unread("bzip2", "bzcat", origin),
        [0xfd, (byte)'7', (byte)'z', (byte)'X', ..] => throw Unread("xz", "xzcat", origin),
        [0x28, 0xb5, 0x2f, 0xfd, ..] => throw Unread("Zstandard", "zstdcat", origin),
        _ => JsonArrayRows.Opens(TextEncodings.Glimpse(head)) ? Container.JsonArray : Container.Text,
    };

    private static InputException Unread(string format, string tool, Origin origin) =>
        origin.Fault($"this is {format} data; pipe it in with `{tool} FILE | riskgrpc ... -`");

    private static Stream CopyAside(Stream content)
    {
        var start = new byte[KeptInMemory];
        var count = content.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
        if (count < start.Length)
        {
            return new MemoryStream(start, 0, count);
        }

        var file = ScratchFile.Create();
        file.Write(start);
        content.CopyTo(file);
        return file;
    }

    private PeekedStream Unpack(PeekedStream stream)
    {
        _pass = stream;
        return stream.Head is [0x1f, 0x8b, ..] ? new(new GZipStream(stream, CompressionMode.Decompress)) : stream;
    }
}

/// <summary>The kinds of file that have a reader.</summary>
internal enum Container
{
    Text,
    JsonArray,
    Workbook,
    Parquet,
}
