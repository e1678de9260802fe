using Confluent.Kafka;
using Grpc.Core;
using Microsoft.Extensions.Logging;

namespace RiskGrpc.Kafka;

/// <summary>Repeats a partition's step for as long as the server or Kafka fails it, and says so.</summary>
internal sealed class Retrier(string partition, ILogger log, TimeProvider time, CancellationToken closing)
{
    private const long Idle = long.MinValue;

    private static readonly TimeSpan FirstPause = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan LongestPause = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan LongestStep = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan LogInterval = TimeSpan.FromSeconds(30);

    private long _startedAt = Idle;
    private volatile bool _isFailing;

    /// <summary>Whether the step under way has failed, or has gone unanswered for long.</summary>
    public bool IsBlocked => _isFailing
        || (Interlocked.Read(ref _startedAt) is not Idle and var start && time.GetElapsedTime(start) > LongestStep);

    public async Task RunAsync(Func<Task> step)
    {
        Interlocked.Exchange(ref _startedAt, time.GetTimestamp());
        (string? Kind, long At) logged = default;
        for (TimeSpan pause = FirstPause; await FailureOfAsync(step) is var (kind, detail); pause *= 2)
        {
            closing.ThrowIfCancellationRequested();
            _isFailing = true;
            if (kind != logged.Kind || time.GetElapsedTime(logged.At) > LogInterval)
            {
                logged = (kind, time.GetTimestamp());
                log.Blocked(partition, $"{kind}: {detail}");
            }

            pause = pause < LongestPause ? pause : LongestPause;
            await Task.Delay(pause, time, closing);
        }

        Interlocked.Exchange(ref _startedAt, Idle);
        if (_isFailing)
        {
            _isFailing = false;
            log.Unblocked(partition);
        }
    }

    private static async Task<(string Kind, string Detail)?> FailureOfAsync(Func<Task> step)
    {
        try
        {
            await step();
            return null;
        }
        catch (RpcException failure)
        {
            return (Rejections.Spell(failure.StatusCode), failure.Status.Detail);
        }
        catch (KafkaException failure) when (!failure.Error.IsFatal)
        {
            return ("Kafka", failure.Message);
        }
    }
}
