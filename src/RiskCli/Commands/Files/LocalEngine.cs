using RiskGrpc.Server;
using RiskGrpc.Server.Log;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Services;
using RiskGrpc.V1;

namespace RiskGrpc.Cli.Commands;

/// <summary>The server's engine inside this process, with no store and no socket.</summary>
internal static class LocalEngine
{
    /// <summary>Without the quotas that protect a server's other users, since here there are none.</summary>
    public static ServerLimits Limits { get; } = new()
    {
        MaxRequestBytes = int.MaxValue,
        MaxRequestSamples = int.MaxValue,
        MaxSamplesHeld = long.MaxValue,
        MaxMemoryBytes = long.MaxValue,
        MaxReportBytes = int.MaxValue,
        MaxQueryFeeds = int.MaxValue,
        MaxComparisons = int.MaxValue,
    };

    public static Task<RiskEngine> OpenAsync(CancellationToken cancellation) =>
        RiskEngine.OpenAsync(new EngineOptions { Limits = Limits }, cancellation);

    /// <summary>An engine in which the column is a feed.</summary>
    public static async Task<RiskEngine> OpenAsync(ColumnSamples column, CancellationToken cancellation)
    {
        var engine = await OpenAsync(cancellation);
        try
        {
            var request = new AppendRequest { Batches = { column.Window } };
            await engine.Pushes.AppendAsync(Caller.Unrestricted, request, cancellation);
            return engine;
        }
        catch
        {
            await engine.DisposeAsync();
            throw;
        }
    }
}
