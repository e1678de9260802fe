using Google.Protobuf.WellKnownTypes;
using RiskGrpc.Core;
using RiskGrpc.Server.Feeds;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Queries;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Services;

/// <summary>Feeds, their settings and their amendments, between the contract and the server's own types.</summary>
internal static class FeedMessages
{
    private const long LongestDurationSeconds = 36_525L * 24 * 3600;

    /// <exception cref="RejectedException">The settings are out of range, or contradict each other.</exception>
    public static FeedConfiguration Checked(FeedSettings? given, string feed)
    {
        given ??= new FeedSettings();
        Refuse(given.WindowCount > long.MaxValue ? $"window_count is {given.WindowCount}; is it negative?"
            : given.SignificantDigits > int.MaxValue ? "significant_digits lies between 1 and 15"
            : DurationFault(given.WindowDuration, "window_duration") ?? DurationFault(given.History, "history"));
        TimeSpan history = given.History?.ToTimeSpan() ?? TimeSpan.Zero;
        Refuse(given.InMemory && history > TimeSpan.Zero ? "history needs stored samples, so not in_memory" : null);
        var window = new WindowSettings
        {
            Count = (long)given.WindowCount,
            Duration = given.WindowDuration?.ToTimeSpan() ?? TimeSpan.Zero,
            HalfLife = given.HalfLife + 0.0,
            SignificantDigits = (int)given.SignificantDigits,
        };
        Refuse(window.Fault);
        return new FeedConfiguration(window, given.InMemory) { History = history };

        void Refuse(string? fault)
        {
            if (fault is not null)
            {
                throw RejectedException.OfFeed(RefusalKind.InvalidArgument, feed, fault);
            }
        }
    }

    public static FeedSettings ToMessage(this FeedConfiguration settings) => new()
    {
        WindowCount = (ulong)settings.Window.Count,
        WindowDuration = settings.HasDuration ? settings.Window.Duration.ToDuration() : null,
        InMemory = settings.InMemory,
        HalfLife = settings.Window.HalfLife,
        SignificantDigits = (uint)settings.Window.SignificantDigits,
        History = settings.History > TimeSpan.Zero ? settings.History.ToDuration() : null,
    };

    /// <summary>As of the last change applied. Safe on any thread.</summary>
    public static Feed ToMessage(this LiveFeed feed)
    {
        FeedCounts counts = feed.State.Counts;
        return new Feed
        {
            Name = feed.Name,
            FeedId = feed.FeedId,
            Settings = counts.Metadata.Settings.ToMessage(),
            Count = (ulong)counts.Count,
            Total = (ulong)counts.Total,
            Revision = (ulong)counts.Revision,
        };
    }

    /// <summary>A node of a book, which has no settings of its own.</summary>
    public static Feed ToMessage(this FeedView node) => new()
    {
        Name = node.Name,
        FeedId = node.Id,
        Settings = new(),
        Count = (ulong)node.Count,
        Total = (ulong)node.Total,
        Revision = (ulong)node.Revision,
    };

    public static Correction ToCorrection(this AmendRequest request)
    {
        Replacement values = request.Replacement ?? new Replacement();
        return new(request.Feed, request.FeedId, request.AmendmentId, request.Index, request.VoidSample, request.Reason)
        {
            Loss = values.HasLoss ? values.Loss : null,
            Weight = values.HasWeight ? values.Weight : null,
            State = values.HasState ? values.State : null,
            Background = values.HasBackground ? values.Background : null,
        };
    }

    public static Amendment ToMessage(this SampleAmendment amendment) => new()
    {
        AmendmentId = amendment.Id,
        Index = (ulong)amendment.Index,
        OldValue = ToMessage(amendment.Old),
        NewValue = ToMessage(amendment.New),
        Voided = amendment.Voided,
        Reason = amendment.Reason,
        Key = amendment.Key,
        TimeUnixNanos = amendment.Time,
        Revision = (ulong)amendment.Revision,
    };

    private static SampleValues ToMessage(Sample sample)
    {
        var values = new SampleValues { Loss = sample.Loss, Weight = sample.Weight, State = sample.State };
        if (sample.Background is { } background)
        {
            values.Background = background;
        }

        return values;
    }

    public static string? DurationFault(Duration? duration, string field) => duration switch
    {
        { Seconds: < 0 } or { Nanos: < 0 } => $"{field} is negative",
        { Seconds: > LongestDurationSeconds } =>
            $"{field} is {duration.Seconds:N0} s; the limit is {LongestDurationSeconds:N0} s, or 100 years",
        { Nanos: var nanos } when nanos > 999_999_999 || nanos % TimeSpan.NanosecondsPerTick != 0 =>
            $"{field} has {nanos} nanos; it needs a multiple of 100 below 1,000,000,000",
        _ => null,
    };
}
