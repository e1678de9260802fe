using Grpc.Core;
using RiskGrpc.Client.Connections;
using RiskGrpc.V1;

namespace RiskGrpc.Client;

/// <summary>A RiskGrpc server, or a set of replicas. Create one and share it: it is safe from any thread.</summary>
/// <remarks>
/// It connects on first use. A failure is a <see cref="RpcException"/>, and a cancelled call ends with an
/// <see cref="OperationCanceledException"/>.
/// </remarks>
public sealed partial class RiskClient : IDisposable
{
    private readonly ServerList _servers;
    private readonly long _maxBufferedBytes;

    /// <summary>A client with default options.</summary>
    /// <param name="addresses">The server's gRPC address, or each replica's. None means http://127.0.0.1:50051.</param>
    /// <exception cref="ArgumentException">An address is not an http or https URL.</exception>
    public RiskClient(params string[] addresses)
        : this(OptionsFor(addresses))
    {
    }

    /// <summary>A client with a key, certificates or other options.</summary>
    /// <exception cref="ArgumentException">An option is invalid.</exception>
    public RiskClient(RiskClientOptions options)
    {
        ArgumentNullException.ThrowIfNull(options);
        _servers = new ServerList(options);
        _maxBufferedBytes = options.MaxBufferedBytes;
        Rpc = new RiskService.RiskServiceClient(new FailoverInvoker(_servers));
    }

    /// <summary>
    /// Every call of the contract, with this client's key and connections. A unary call is repeated through an
    /// outage, on each server in turn, where that is safe. Streams opened here are not resumed.
    /// </summary>
    public RiskService.RiskServiceClient Rpc { get; }

    /// <summary>Closes the connections. Calls, watches and pushes that are still under way fail.</summary>
    public void Dispose() => _servers.Dispose();

    internal static string NewId() => Guid.NewGuid().ToString("N");

    // A deletion by id that finds its subject gone, or replaced, has been repeated after its answer was lost. The same
    // statuses also refuse what cannot be deleted, such as a book's node, so the subject is looked up again.
    private static async Task UntilGoneAsync<T>(AsyncUnaryCall<T> deletion, Func<Task<bool>> stillExists)
    {
        try
        {
            await deletion.ConfigureAwait(false);
        }
        catch (RpcException failure) when (failure.StatusCode is StatusCode.NotFound or StatusCode.FailedPrecondition)
        {
            if (await ExistsAsync().ConfigureAwait(false))
            {
                throw;
            }
        }

        async Task<bool> ExistsAsync()
        {
            try
            {
                return await stillExists().ConfigureAwait(false);
            }
            catch (RpcException failure) when (failure.StatusCode == StatusCode.NotFound)
            {
                return false;
            }
        }
    }

    private static RiskClientOptions OptionsFor(string[] addresses)
    {
        var options = new RiskClientOptions();
        Array.ForEach(addresses, options.Addresses.Add);
        return options;
    }
}
