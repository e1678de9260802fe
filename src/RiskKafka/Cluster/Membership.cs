using System.Text.Json;

namespace RiskGrpc.Kafka;

/// <summary>The consumer's connections and its place in the group, from librdkafka's statistics.</summary>
internal sealed class Membership(TimeProvider time)
{
    // They come every second, unless the consumer is stuck.
    private static readonly TimeSpan Lifetime = TimeSpan.FromSeconds(5);

    private volatile Reading? _latest;

    /// <summary>The brokers that the consumer is known to be connected to now.</summary>
    public int BrokersUp => Current?.BrokersUp ?? 0;

    /// <summary>Whether it is known to be a member of its group, with no rebalance under way.</summary>
    public bool IsSteady => Current?.IsSteady ?? false;

    private Reading? Current => _latest is { } latest && time.GetElapsedTime(latest.At) < Lifetime ? latest : null;

    public void Update(string statistics)
    {
        using var document = JsonDocument.Parse(statistics);

        // The coordinator is listed a second time, as a logical broker.
        int brokersUp = document.RootElement.GetProperty("brokers").EnumerateObject()
            .Count(broker => Has(broker.Value, "state", "UP") && !Has(broker.Value, "source", "logical"));
        bool isSteady = document.RootElement.TryGetProperty("cgrp", out JsonElement group)
            && Has(group, "state", "up") && Has(group, "join_state", "steady");
        _latest = new(brokersUp, isSteady, time.GetTimestamp());
    }

    private static bool Has(JsonElement element, string name, string value) =>
        element.GetProperty(name).ValueEquals(value);

    private sealed record Reading(int BrokersUp, bool IsSteady, long At);
}
