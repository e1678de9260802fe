using Google.Protobuf.WellKnownTypes;
using Grpc.Core;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Services;
using RiskGrpc.Testing;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Tests.Engine;

/// <summary>Short ways to write requests and to expect their refusal.</summary>
internal static class Requests
{
    public const long Second = 1_000_000_000;

    public static Batch Losses(string feed, params IEnumerable<double> losses) =>
        new() { Feed = feed, Losses = { losses } };

    public static IEnumerable<double> Run(int first, int count) =>
        Enumerable.Range(first, count).Select(loss => (double)loss);

    public static Batch From(this Batch batch, string producer, long offset)
    {
        (batch.Producer, batch.Offset) = (producer, (ulong)offset);
        return batch;
    }

    public static Batch In(this Batch batch, params IEnumerable<string> states)
    {
        batch.States.AddRange(states);
        return batch;
    }

    public static Batch At(this Batch batch, params IEnumerable<long> times)
    {
        batch.TimesUnixNanos.AddRange(times);
        return batch;
    }

    public static Query Measures(params string[] measures) => new() { Measures = { measures } };

    public static Duration Seconds(long seconds) => new() { Seconds = seconds };

    public static AmendRequest Replace(string feed, long index, string id, double loss) =>
        new() { Feed = feed, Index = (ulong)index, AmendmentId = id, Replacement = new() { Loss = loss } };

    public static async Task<Rejection> RefusedAsync(StatusCode code, Func<Task> request)
    {
        RejectedException refusal = await Assert.ThrowsAsync<RejectedException>(request);
        Assert.True(code == refusal.Code, $"expected {code}, but got {refusal.Code}: {refusal.Message}");
        return refusal.Rejection;
    }

    public static async Task<T> NextAsync<T>(this IAsyncEnumerator<T> stream)
    {
        Assert.True(await stream.MoveNextAsync().AsTask().WaitAsync(Eventually.Patience), "the stream ended");
        return stream.Current;
    }
}
