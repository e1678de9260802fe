using RiskGrpc.V1;

namespace RiskGrpc.Cli.Output;

/// <summary>Feeds as people read them.</summary>
internal static class FeedPages
{
    public static Page List(IEnumerable<Feed> feeds)
    {
        var table = new TextTable().Text("feed").Numbers("samples", "total").Text("keeps");
        foreach (var feed in feeds)
        {
            table.Row(feed.Name, Formats.Count(feed.Count), Formats.Count(feed.Total), Keeps(feed.Settings));
        }

        return new Page().Add(table);
    }

    /// <summary>A book counts no samples, and most feeds' producers state no source position.</summary>
    public static Page Producers(IReadOnlyList<ProducerStatus> producers)
    {
        var hasPositions = producers.Any(producer => producer.HasSourcePosition);
        var hasSamples = !hasPositions || producers.Any(producer => producer.Offset > 0);
        var table = new TextTable().Text("producer").Numbers(Shown("samples", "source position")).Text("last seen");
        foreach (var producer in producers)
        {
            var position = producer.HasSourcePosition ? $"{producer.SourcePosition}" : Formats.Absent;
            var progress = Shown(Formats.Count(producer.Offset), position);
            table.Row([producer.Name, .. progress, Formats.Time(producer.LastSeenUnixNanos)]);
        }

        return new Page().Add(table);

        string[] Shown(string samples, string position) =>
            !hasPositions ? [samples] : hasSamples ? [samples, position] : [position];
    }

    public static Page Details(Feed feed) => new Page().Add(new TextTable().Text("", "")
        .Row("feed", Cell.Strong(feed.Name))
        .Row("id", feed.FeedId)
        .Row("keeps", Keeps(feed.Settings))
        .Row("samples", Formats.Count(feed.Count))
        .Row("total", Formats.Count(feed.Total))
        .Row("revision", $"{feed.Revision}"));

    /// <summary>The settings in words, such as "the latest 250 samples, in memory only".</summary>
    public static string Keeps(FeedSettings? settings)
    {
        settings ??= new();
        var samples = settings.WindowCount > 0 ? $"the latest {Formats.Count(settings.WindowCount)} samples" : null;
        var time = settings.WindowDuration is { } duration ? Formats.Duration(duration.ToTimeSpan()) : null;
        string?[] parts =
        [
            time is null ? samples ?? "every sample" : $"{samples ?? "the samples"} within {time} of the newest",
            settings.HalfLife > 0 ? $"with a half-life of {Formats.Exact(settings.HalfLife)}" : null,
            settings.SignificantDigits > 0 ? $"rounded up to {settings.SignificantDigits} digits" : null,
            settings.InMemory ? "in memory only" : null,
            settings.History is { } history ? $"with {Formats.Duration(history.ToTimeSpan())} of history" : null,
        ];
        return string.Join(", ", parts.OfType<string>());
    }
}
