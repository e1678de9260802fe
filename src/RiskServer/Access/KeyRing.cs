using System.Security.Cryptography;
using Microsoft.Extensions.Logging;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Storage;

namespace RiskGrpc.Server.Access;

/// <summary>The keys in force. Other processes add and revoke keys in the store, and the ring follows it.</summary>
internal sealed class KeyRing : IAsyncDisposable
{
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(500);

    // However many unknown keys arrive, the store is read by one query at a time, with this pause between.
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(10);

    // A call with an unknown key waits no longer for a store that hangs.
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    private readonly KeyStore _store;
    private readonly ILogger _log;
    private readonly Grant _anyone = new(Caller.Unrestricted, []);
    private readonly SemaphoreSlim _wanted = new(0);
    private readonly CancellationTokenSource _closing = new();
    private readonly Task _following;
    private volatile Grant[] _grants = [];
    private volatile byte[][] _revoked = [];
    private TaskCompletionSource<bool>? _nextRead;
    private bool _isUnreadable;

    private KeyRing(KeyStore store, ILogger log, IReadOnlyList<StoredKey> keys)
    {
        (_store, _log) = (store, log);
        Apply(keys);
        _following = Task.Run(FollowAsync);
    }

    /// <summary>True from the first key on. Revoking every key locks the server; it never opens it.</summary>
    public bool AreRequired => _anyone.Withdrawn.IsCancellationRequested;

    public static async Task<KeyRing> OpenAsync(KeyStore store, ILogger log, CancellationToken cancellation) =>
        new(store, log, await store.ListAsync(cancellation));

    /// <summary>The grant of a secret, which is null when the call shows none.</summary>
    /// <exception cref="RejectedException">The server has keys, and this is not one of them.</exception>
    public async ValueTask<Grant> AuthenticateAsync(string? secret, CancellationToken cancellation)
    {
        if (secret is null)
        {
            return AreRequired
                ? throw Refuse("this server needs an API key, as \"authorization: Bearer KEY\"")
                : _anyone;
        }

        var hash = KeySecret.Hash(secret);
        if (Find(hash) is { } known)
        {
            return known;
        }

        // A key works from the moment that it is made, so an unknown one is looked for in the store.
        var isCurrent = await ReadAgainAsync(cancellation);
        return Find(hash)
            ?? (!isCurrent ? throw new RejectedException(RefusalKind.Unavailable, "the server cannot read its keys")
                : AreRequired
                    ? throw Refuse(WasRevoked(hash) ? "the API key has been revoked" : "the API key is unknown")
                : _anyone);
    }

    /// <summary>Waits for a reading of the store that begins after this call, and tells whether it succeeded.</summary>
    public async Task<bool> ReadAgainAsync(CancellationToken cancellation)
    {
        var mine = new TaskCompletionSource<bool>(TaskCreationOptions.RunContinuationsAsynchronously);
        var shared = Interlocked.CompareExchange(ref _nextRead, mine, null);
        if (shared is null)
        {
            _wanted.Release();
        }

        try
        {
            return await (shared ?? mine).Task.WaitAsync(Patience, cancellation);
        }
        catch (TimeoutException)
        {
            return false;
        }
    }

    public async ValueTask DisposeAsync()
    {
        await _closing.CancelAsync();
        await _following.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _closing.Dispose();
        _wanted.Dispose();
    }

    private static RejectedException Refuse(string message) => new(RefusalKind.Unauthenticated, message);

    // Every key is compared in full, so the time taken says nothing of which one matched or how nearly.
    private Grant? Find(ReadOnlySpan<byte> hash)
    {
        Grant? found = null;
        foreach (var grant in _grants)
        {
            found = CryptographicOperations.FixedTimeEquals(grant.Hash, hash) ? grant : found;
        }

        return found;
    }

    private bool WasRevoked(byte[] hash) =>
        _revoked.Any(revoked => CryptographicOperations.FixedTimeEquals(revoked, hash));

    private async Task FollowAsync()
    {
        while (true)
        {
            await _wanted.WaitAsync(PollInterval, _closing.Token);
            var waiting = Interlocked.Exchange(ref _nextRead, null);
            var isRead = await TryReadAsync();
            waiting?.SetResult(isRead);
            await Task.Delay(Pause, _closing.Token);
        }
    }

    private async Task<bool> TryReadAsync()
    {
        var wasUnreadable = _isUnreadable;
        try
        {
            Apply(await _store.ListAsync(_closing.Token));
            _isUnreadable = false;
            if (wasUnreadable)
            {
                _log.KeysReadable();
            }
        }
        catch (Exception exception) when (!_closing.IsCancellationRequested)
        {
            // No failure may end the following, or a revoked key would stay in force.
            _isUnreadable = true;
            if (!wasUnreadable)
            {
                _log.KeysUnreadable(exception.Message);
            }
        }

        return !_isUnreadable;
    }

    private void Apply(IReadOnlyList<StoredKey> keys)
    {
        var gone = _grants.ToDictionary(grant => (grant.Caller, Convert.ToHexString(grant.Hash)));
        var current = new List<Grant>();
        foreach (var key in keys.Where(key => key.Revoked is null))
        {
            var caller = new Caller(key.Name, key.Role, key.Prefix, key.Restrictions);
            if (!gone.Remove((caller, Convert.ToHexString(key.Hash)), out var grant))
            {
                grant = new Grant(caller, key.Hash);
                _log.KeyAdded(key.Name, key.Role, key.Prefix);
            }

            current.Add(grant);
        }

        _revoked = [.. keys.Where(key => key.Revoked is not null).Select(key => key.Hash)];
        _grants = [.. current];
        if (keys.Count > 0)
        {
            _anyone.Withdraw();
        }

        foreach (var grant in gone.Values)
        {
            grant.Withdraw();
            _log.KeyRevoked(grant.Caller.Key);
        }
    }
}
