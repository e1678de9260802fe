using Google.Protobuf.WellKnownTypes;
using RiskGrpc.Core;
using RiskGrpc.Server.Model;

namespace RiskGrpc.Server.Storage.Records;

/// <summary>Translates between the server's own types and their stored records.</summary>
internal static class ModelRecords
{
    public static FeedSettingsRecord ToRecord(this FeedConfiguration settings) => new()
    {
        WindowCount = (ulong)settings.Window.Count,
        WindowDuration = settings.HasDuration ? settings.Window.Duration.ToDuration() : null,
        InMemory = settings.InMemory,
        HalfLife = settings.Window.HalfLife,
        SignificantDigits = (uint)settings.Window.SignificantDigits,
        HistoryTicks = settings.History.Ticks,
    };

    public static FeedConfiguration ToModel(this FeedSettingsRecord record) => new(
        new WindowSettings
        {
            Count = (long)record.WindowCount,
            Duration = record.WindowDuration?.ToTimeSpan() ?? TimeSpan.Zero,
            HalfLife = record.HalfLife,
            SignificantDigits = (int)record.SignificantDigits,
        },
        record.InMemory)
    { History = new TimeSpan(record.HistoryTicks) };

    public static AuditEntryRecord ToRecord(this AuditEntry entry) => new()
    {
        TimeUnixNanos = entry.Time,
        Key = entry.Author.Key,
        Action = entry.Action,
        Subject = entry.Subject,
        Before = entry.Before,
        After = entry.After,
        Reason = entry.Author.Reason,
    };

    public static AuditEntry ToModel(this AuditEntryRecord record) =>
        new(record.Action, record.Subject, record.Before, record.After)
        {
            Time = record.TimeUnixNanos,
            Author = new Author(record.Key, record.Reason),
        };

    public static LimitRecord ToRecord(this RiskLimit limit) =>
        new() { Name = limit.Name, Measure = limit.Measure, Threshold = limit.Threshold };

    public static RiskLimit ToModel(this LimitRecord record) => new(record.Name, record.Measure, record.Threshold);

    public static EventRecord ToRecord(this RevisionEvents events) =>
        new() { Revision = events.Revision, Events = { events.Crossings.Select(ToRecord) } };

    public static RevisionEvents ToModel(this EventRecord record) =>
        new(record.Revision, [.. record.Events.Select(ToModel)]);

    public static AmendmentRecord ToRecord(this SampleAmendment amendment) => new()
    {
        Id = amendment.Id,
        Index = amendment.Index,
        OldValue = ToRecord(amendment.Old),
        NewValue = ToRecord(amendment.New),
        Voided = amendment.Voided,
        Reason = amendment.Reason,
        Key = amendment.Key,
        TimeUnixNanos = amendment.Time,
        Revision = amendment.Revision,
    };

    public static SampleAmendment ToModel(this AmendmentRecord record) => new(
        record.Id, record.Index, ToModel(record.OldValue), ToModel(record.NewValue), record.Voided, record.Reason,
        record.Key)
    { Time = record.TimeUnixNanos, Revision = record.Revision };

    private static CrossingRecord ToRecord(LimitCrossing crossing)
    {
        var record = new CrossingRecord
        {
            Subject = crossing.Subject,
            SubjectId = crossing.SubjectId,
            Revision = crossing.Revision,
            Limit = crossing.Limit.ToRecord(),
            Kind = (int)crossing.Kind,
            TimeUnixNanos = crossing.Time,
            Cause = (int)crossing.Cause,
            Key = crossing.Key,
        };
        if (crossing.Value is { } value)
        {
            record.Value = value;
        }

        return record;
    }

    private static LimitCrossing ToModel(CrossingRecord record) => new(
        record.Subject,
        record.SubjectId,
        record.Revision,
        record.Limit.ToModel(),
        System.Enum.IsDefined((CrossingKind)record.Kind)
            ? (CrossingKind)record.Kind
            : throw new InvalidDataException($"a limit event is of the unknown kind {record.Kind}"),
        record.HasValue ? record.Value : null,
        record.TimeUnixNanos)
    { Cause = (ChangeKind)record.Cause, Key = record.Key };

    private static SampleRecord ToRecord(Sample sample)
    {
        var record = new SampleRecord { Loss = sample.Loss, Weight = sample.Weight, State = sample.State };
        if (sample.Background is { } background)
        {
            record.Background = background;
        }

        return record;
    }

    private static Sample ToModel(SampleRecord record) => new(record.Loss)
    {
        Weight = record.Weight,
        State = record.State,
        Background = record.HasBackground ? record.Background : null,
    };
}
