namespace RiskGrpc.Server.Model;

/// <summary>Which producer of a feed or a book gives way to a new one. Time alone forgets none.</summary>
internal static class ProducerQuota
{
    // How long a producer must have been idle, by whether a program made up its name.
    private static readonly long GeneratedIdle = TimeSpan.FromHours(1).Nanos();
    private static readonly long NamedIdle = TimeSpan.FromDays(30).Nanos();

    /// <summary>The producer that gives way when there are too many, if one may.</summary>
    public static string? Displaceable(IEnumerable<(string Name, long Seen)> producers, long now)
    {
        (bool IsNamed, long Seen, string? Name) best = (true, long.MaxValue, null);
        foreach ((string name, long seen) in producers)
        {
            long idle = now - seen;
            if (idle < GeneratedIdle || (!best.IsNamed && seen >= best.Seen))
            {
                continue;
            }

            bool isNamed = !IsGenerated(name);
            if ((!isNamed || idle >= NamedIdle) && (isNamed, seen).CompareTo((best.IsNamed, best.Seen)) < 0)
            {
                best = (isNamed, seen, name);
            }
        }

        return best.Name;
    }

    // A UUID, as our clients and examples make them, or one after "pipe-".
    private static bool IsGenerated(string name)
    {
        ReadOnlySpan<char> id = name.StartsWith("pipe-", StringComparison.Ordinal) ? name.AsSpan(5) : name;
        return Guid.TryParseExact(id, "N", out _) || Guid.TryParseExact(id, "D", out _);
    }
}
