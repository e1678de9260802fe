using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;

namespace RiskGrpc.Client.Connections;

/// <summary>A client's servers, the one in use, and how patient it is with them.</summary>
internal sealed class ServerList : IDisposable
{
    private readonly CancellationTokenSource _closing = new();
    private readonly Server[] _servers;
    private Server _current;
    private volatile bool _hasAnswered;

    public ServerList(RiskClientOptions options)
    {
        Check(options);
        var addresses = options.Addresses.DefaultIfEmpty("http://127.0.0.1:50051").Select(Parse).ToList();
        _servers = [.. addresses.Select(address => new Server(address, options, () => _hasAnswered = true))];
        _current = _servers[0];
        ConnectTimeout = options.ConnectTimeout;
        ReconnectTimeout = options.ReconnectTimeout;
        Logger = options.Logger ?? NullLogger.Instance;
    }

    public int Count => _servers.Length;

    public Server Current => Volatile.Read(ref _current);

    /// <summary>Whether any server has ever accepted a call, so that the addresses are known to be right.</summary>
    public bool HasAnswered => _hasAnswered;

    public TimeSpan ConnectTimeout { get; }

    public TimeSpan ReconnectTimeout { get; }

    public ILogger Logger { get; }

    /// <summary>Cancelled when the client is disposed.</summary>
    public CancellationToken Closing => _closing.Token;

    /// <summary>Moves on from a server that failed, unless another call already has, and gives its successor.</summary>
    public Server MoveOn(Server failed)
    {
        var next = _servers[(Array.IndexOf(_servers, failed) + 1) % _servers.Length];
        Interlocked.CompareExchange(ref _current, next, failed);
        return next;
    }

    public void Dispose()
    {
        _closing.Cancel();
        Array.ForEach(_servers, server => server.Dispose());
    }

    private static Uri Parse(string address)
    {
        var text = address.Contains("://", StringComparison.Ordinal) ? address : $"http://{address}";
        return Uri.TryCreate(text, UriKind.Absolute, out var uri)
            && uri is { Scheme: "http" or "https", PathAndQuery: "/", UserInfo: "" }
                ? uri
                : throw new ArgumentException($"\"{address}\" is not a server address such as http://127.0.0.1:50051");
    }

    private static void Check(RiskClientOptions options)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(options.KeepAlive, TimeSpan.FromSeconds(1));
        ArgumentOutOfRangeException.ThrowIfGreaterThan(options.KeepAlive, TimeSpan.FromDays(1));
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(options.MaxBufferedBytes);
        ArgumentOutOfRangeException.ThrowIfLessThan(options.ConnectTimeout, Timeout.InfiniteTimeSpan);
        ArgumentOutOfRangeException.ThrowIfLessThan(options.ReconnectTimeout, Timeout.InfiniteTimeSpan);
        if (options.ApiKey?.Any(letter => letter is <= ' ' or > '~') == true)
        {
            // The key stays out of the message, which may reach a log.
            throw new ArgumentException("an API key is one word of printable ASCII characters");
        }
    }
}
