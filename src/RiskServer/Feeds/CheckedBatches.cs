using System.Numerics.Tensors;
using Google.Protobuf.Collections;
using RiskGrpc.Core;
using RiskGrpc.Server.Model;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Feeds;

/// <summary>
/// A request's batches, known to be well formed. Whether they fit their feeds is decided at the commit.
/// </summary>
internal sealed class CheckedBatches
{
    // What the estimators can take without overflow in a fourth moment.
    private const double GreatestMagnitude = 1e60;

    private CheckedBatches(CheckedBatch[] items, string[] feeds, long samples) =>
        (Items, Feeds, Samples) = (items, feeds, samples);

    public CheckedBatch[] Items { get; }

    /// <summary>The distinct feeds, in order of first appearance.</summary>
    public string[] Feeds { get; }

    public long Samples { get; }

    /// <summary>Checks batches. Those of temporary feeds have no producers.</summary>
    public static CheckedBatches Of(RepeatedField<Batch> batches, ServerLimits quotas, bool temporary = false)
    {
        long samples = 0;
        for (int i = 0; i < batches.Count; i++)
        {
            samples += batches[i].Losses.Count;
        }

        if (samples > quotas.MaxRequestSamples)
        {
            throw RejectedException.TooLarge("the request has", samples, "samples", quotas.MaxRequestSamples);
        }

        var items = new CheckedBatch[batches.Count];
        Dictionary<string, int>? places = batches.Count > 1 ? [] : null;
        for (int i = 0; i < items.Length; i++)
        {
            Batch batch = batches[i];
            CheckFeedName(batch, i, quotas);
            CheckColumns(batch, i, quotas);
            if (!temporary)
            {
                CheckProducer(batch, i, batches[0].HasOffset, quotas);
            }

            places?.TryAdd(batch.Feed, places.Count);
            items[i] = CheckedBatch.Of(batch, places?[batch.Feed] ?? 0);
            CheckStates(items[i], i, quotas);
        }

        if (places?.Count > quotas.MaxQueryFeeds)
        {
            throw RejectedException.TooLarge("the request has", places.Count, "feeds", quotas.MaxQueryFeeds);
        }

        string[] feeds = new string[places?.Count ?? items.Length];
        foreach (CheckedBatch item in items)
        {
            feeds[item.Feed] = item.Batch.Feed;
        }

        return new CheckedBatches(items, feeds, samples);
    }

    /// <summary>What is wrong with a loss, a background loss or a weight, or null.</summary>
    public static string? NumberFault(double value, bool isWeight, ServerLimits quotas)
    {
        double most = Math.Min(quotas.MaxMagnitude, GreatestMagnitude);
        return double.IsNaN(value) ? "is NaN"
            : double.IsInfinity(value) ? "is infinite"
            : isWeight && value < 0 ? $"is {value}; a weight cannot be negative"
            : Math.Abs(value) > most ? $"is {value}; the limit on its magnitude is {most}"
            : null;
    }

    private static void CheckFeedName(Batch batch, int position, ServerLimits quotas)
    {
        if (Names.Fault(batch.Feed, quotas) is { } fault)
        {
            string message = $"the feed name of batches[{position}] {fault}; nothing was stored";
            throw new RejectedException(new Refusal(RefusalKind.InvalidArgument, message) { Batch = position });
        }
    }

    private static void CheckColumns(Batch batch, int position, ServerLimits quotas)
    {
        CheckLength(batch, position, "weights", batch.Weights.Count);
        CheckLength(batch, position, "times_unix_nanos", batch.TimesUnixNanos.Count);
        CheckLength(batch, position, "states", batch.States.Count);
        CheckLength(batch, position, "background", batch.Background.Count);
        CheckNumbers(batch, position, "losses", batch.Losses.AsSpan(), quotas);
        CheckNumbers(batch, position, "weights", batch.Weights.AsSpan(), quotas);
        CheckNumbers(batch, position, "background", batch.Background.AsSpan(), quotas);
        if (batch.TimesUnixNanos.AsSpan().IndexOf(SampleArrays.NoTime) is int index and >= 0)
        {
            throw Invalid(batch, position, $"times_unix_nanos[{index}] is -2^63, which is not a time", index);
        }
    }

    private static void CheckLength(Batch batch, int position, string column, int length)
    {
        if (length != 0 && length != batch.Losses.Count)
        {
            throw Invalid(
                batch,
                position,
                $"{column} has {length:N0} values but losses has {batch.Losses.Count:N0}; "
                + "a column is empty or as long as losses");
        }
    }

    private static void CheckNumbers(
        Batch batch, int position, string column, ReadOnlySpan<double> values, ServerLimits quotas)
    {
        // Both extremes are NaN if any value is, so good columns need no second look.
        bool isWeight = column == "weights";
        if (values.IsEmpty || (NumberFault(TensorPrimitives.Min(values), isWeight, quotas)
            ?? NumberFault(TensorPrimitives.Max(values), isWeight, quotas)) is null)
        {
            return;
        }

        for (int index = 0; index < values.Length; index++)
        {
            if (NumberFault(values[index], isWeight, quotas) is { } fault)
            {
                throw Invalid(batch, position, $"{column}[{index}] {fault}", index);
            }
        }
    }

    private static void CheckProducer(Batch batch, int position, bool firstHasOne, ServerLimits quotas)
    {
        string? problem =
            batch.HasOffset && batch.Producer.Length == 0 ? "an offset needs a producer"
            : !batch.HasOffset && batch.Producer.Length > 0 ? "a producer needs an offset, which is 0 at first"
            : batch.HasSourcePosition && !batch.HasOffset ? "a source_position needs a producer and an offset"
            : batch.HasOffset != firstHasOne ? "a producer and offset go on every batch of a request or on none"
            : batch.HasOffset && Names.Fault(batch.Producer, quotas) is { } fault ? $"the producer name {fault}"
            : null;
        if (problem is not null)
        {
            throw Invalid(batch, position, problem);
        }
    }

    private static void CheckStates(in CheckedBatch item, int position, ServerLimits quotas)
    {
        if (item.States is not { } states)
        {
            return;
        }

        Batch batch = item.Batch;
        int named = states.Count - (states.ContainsKey("") ? 1 : 0);
        if (named > quotas.MaxStatesPerFeed)
        {
            throw TooManyStates(batch.Feed, position, named, quotas);
        }

        foreach (string state in states.Keys)
        {
            if (state.Length > 0 && Names.Fault(state, quotas) is { } fault)
            {
                int index = batch.States.IndexOf(state);
                throw Invalid(batch, position, $"states[{index}] {fault}", index);
            }
        }
    }

    public static RejectedException TooManyStates(string feed, int position, int states, ServerLimits quotas) =>
        RejectedException.OfBatch(
            RefusalKind.ResourceExhausted,
            feed,
            position,
            $"it would have {states:N0} states; the limit is {quotas.MaxStatesPerFeed:N0}");

    private static RejectedException Invalid(Batch batch, int position, string problem, int? index = null) =>
        RejectedException.OfBatch(RefusalKind.InvalidArgument, batch.Feed, position, problem, index);
}
