using Grpc.Core;
using RiskGrpc.Testing;
using RiskGrpc.V1;

namespace RiskGrpc.Cli.Tests.Commands;

/// <summary>What a server holds, asked through the contract and not through the tool.</summary>
internal static class FeedContents
{
    public static async Task<List<Sample>> SamplesAsync(this RunningServer server, string feed)
    {
        List<Sample> samples = [];
        using var export = server.Rpc.ExportFeed(new ExportFeedRequest { Name = feed });
        await foreach (var batch in export.ResponseStream.ReadAllAsync().Select(part => part.Batch))
        {
            samples.AddRange(batch.Losses.Select((loss, i) => new Sample(
                loss,
                batch.Weights.Count > 0 ? batch.Weights[i] : 1,
                batch.TimesUnixNanos.Count > 0 ? batch.TimesUnixNanos[i] : null,
                batch.States.Count > 0 ? batch.States[i] : "",
                batch.Background.Count > 0 ? batch.Background[i] : null)));
        }

        return samples;
    }

    public static async Task<List<double>> LossesAsync(this RunningServer server, string feed) =>
        [.. (await server.SamplesAsync(feed)).Select(sample => sample.Loss)];

    /// <summary>The samples ever accepted, which is 0 for a missing feed.</summary>
    public static async Task<long> TotalAsync(this RunningServer server, string feed) =>
        (long)((await server.Rpc.ListFeedsAsync(new())).Feeds.FirstOrDefault(each => each.Name == feed)?.Total ?? 0);

    public sealed record Sample(double Loss, double Weight, long? Time, string State, double? Background);
}
