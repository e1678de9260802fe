using Microsoft.Extensions.Logging;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Storage;

namespace RiskGrpc.Server.Log;

/// <summary>Jobs that run for as long as the log is open. One that ends or fails begins again after a pause.</summary>
internal sealed class BackgroundWork(EngineOptions options, ILogger logger) : IAsyncDisposable
{
    private readonly CancellationTokenSource _stop = new();
    private readonly List<Task> _jobs = [];

    public CancellationToken Stopping => _stop.Token;

    public void Repeat(Func<CancellationToken, Task> job) => _jobs.Add(Task.Run(() => RepeatAsync(job)));

    public async ValueTask DisposeAsync()
    {
        await _stop.CancelAsync();
        await Task.WhenAll(_jobs);
    }

    private async Task RepeatAsync(Func<CancellationToken, Task> job)
    {
        while (!_stop.IsCancellationRequested)
        {
            try
            {
                await job(_stop.Token);
            }
            catch (Exception error)
            {
                // The committer and the poll report an outage.
                if (error is not (StoreException or RejectedException or OperationCanceledException))
                {
                    logger.BackgroundWorkCrashed(error);
                }
            }

            await Task.Delay(options.PollInterval, options.Time, _stop.Token)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }
}
