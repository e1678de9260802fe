using Google.Protobuf;
using Google.Protobuf.Collections;
using RiskGrpc.Core;
using RiskGrpc.Server.Storage.Records;

namespace RiskGrpc.Server.Books;

/// <summary>Translates between a book's own types and their stored records.</summary>
internal static class BookRecords
{
    /// <summary>A copy of a column.</summary>
    public static T[] Copy<T>(this RepeatedField<T> column) => UnsafeCollectionOperations.AsSpan(column).ToArray();

    public static void Fill<T>(this RepeatedField<T> column, ReadOnlyMemory<T> values)
    {
        UnsafeCollectionOperations.SetCount(column, values.Length);
        values.Span.CopyTo(UnsafeCollectionOperations.AsSpan(column));
    }

    public static BookHeadRecord ToRecord(this BookHead head) => new()
    {
        Scenarios = head.Scenarios?.ToRecord(),
        Staged = head.Staged?.ToRecord(),
        RolledAtRevision = head.RolledAtRevision,
        WindowCount = head.Timeline?.WindowCount ?? 0,
        IntervalTicks = head.Timeline?.Interval.Ticks ?? 0,
        DroppedThrough = head.DroppedThrough,
    };

    public static BookHead ToModel(this BookHeadRecord record, long revision) => new(revision)
    {
        Scenarios = record.Scenarios?.ToModel(),
        Staged = record.Staged?.ToModel(),
        RolledAtRevision = record.RolledAtRevision,
        Timeline = record.Scenarios is null
            ? new() { WindowCount = record.WindowCount, Interval = new TimeSpan(record.IntervalTicks) }
            : null,
        DroppedThrough = record.DroppedThrough,
    };

    public static BookChangeRecord ToRecord(this BookOperation operation) =>
        operation switch
        {
            UpdateOperation update => new() { Update = ToRecord(update) },
            StageOperation stage => new() { Stage = stage.Scenarios.ToRecord() },
            RollOperation roll => new() { Roll = roll.ScenarioSet },
            ForgetOperation forget => new() { ForgetProducer = forget.Producer },
            LimitOperation { Limit: { } limit } set => new() { Node = set.Path, SetLimit = limit.ToRecord() },
            LimitOperation delete => new() { Node = delete.Path, DeleteLimit = delete.Name },
            _ => throw new ArgumentException($"{operation.GetType().Name} has no record", nameof(operation)),
        };

    /// <summary>Null if it says nothing that this version knows.</summary>
    public static BookOperation? ToModel(this BookChangeRecord record) =>
        record switch
        {
            { Update: { } update } => ToModel(update),
            { Stage: { } scenarios } => new StageOperation(scenarios.ToModel()),
            { HasRoll: true } => new RollOperation(record.Roll),
            { SetLimit: { } limit } => new LimitOperation(record.Node, limit.Name, limit.ToModel()),
            { HasDeleteLimit: true } => new LimitOperation(record.Node, record.DeleteLimit, null),
            { HasForgetProducer: true } => new ForgetOperation(record.ForgetProducer),
            _ => null,
        };

    public static BookNodeRecord ToRecord(this NodeRecord node) => new()
    {
        Values = Values(node.Path, node.Losses, node.Times, node.StagedLosses),
        IsPosition = node.IsPosition,
        Revision = node.Revision,
        CompleteThrough = node.CompleteThrough,
        IsClosed = node.IsClosed,
        Late = node.Late,
        Dropped = node.Dropped,
    };

    public static NodeRecord ToModel(this BookNodeRecord record) =>
        new(record.Values.Path, record.IsPosition, record.Revision)
        {
            Losses = record.Values.Losses.Copy(),
            Times = record.Values.TimesUnixNanos.Copy(),
            StagedLosses = record.Values.StagedLosses.Copy(),
            CompleteThrough = record.CompleteThrough,
            IsClosed = record.IsClosed,
            Late = record.Late,
            Dropped = record.Dropped,
        };

    public static ReceiptsRecord ToRecord(this Receipt[] receipts) => new()
    {
        IdHashes = { receipts.Select(receipt => receipt.IdHash) },
        Fingerprints = { receipts.Select(receipt => receipt.Fingerprint) },
        Revisions = { receipts.Select(receipt => receipt.Revision) },
        TimesUnixNanos = { receipts.Select(receipt => receipt.Time) },
    };

    public static IEnumerable<Receipt> ToModel(this ReceiptsRecord record) => record.IdHashes.Select((id, k) =>
        new Receipt(id, record.Fingerprints[k], record.Revisions[k], record.TimesUnixNanos[k]));

    public static ProducerRecord ToRecord(this Bookmark bookmark, string producer) =>
        new() { Name = producer, SourcePosition = bookmark.SourcePosition, SeenUnixNanos = bookmark.Seen };

    private static ScenarioSetRecord ToRecord(this BookScenarios set)
    {
        var record = new ScenarioSetRecord { Id = set.Id, Count = set.Count };
        record.TimesUnixNanos.Fill(set.TimesUnixNanos);
        record.Weights.Fill(set.Weights);
        record.States.AddRange(set.States.ToArray());
        return record;
    }

    private static BookScenarios ToModel(this ScenarioSetRecord record) => new(record.Id, record.Count)
    {
        TimesUnixNanos = record.TimesUnixNanos.Copy(),
        Weights = record.Weights.Copy(),
        States = record.States.ToArray(),
    };

    private static BookUpdateRecord ToRecord(UpdateOperation operation)
    {
        BookUpdate update = operation.Update;
        var record = new BookUpdateRecord
        {
            Id = operation.Id,
            Fingerprint = operation.Fingerprint,
            ScenarioSet = update.ScenarioSet ?? "",
            Positions =
                { update.Positions.Select(one => Values(one.Path, one.Losses, one.TimesUnixNanos, one.StagedLosses)) },
            Remove = { update.Remove },
            Close = { update.Close },
            PricedAtRevision = update.PricedAtRevision,
            Producer = operation.Producer,
            ForgottenProducer = operation.ForgottenProducer,
        };
        if (operation.SourcePosition is { } position)
        {
            record.SourcePosition = position;
        }

        return record;
    }

    private static UpdateOperation ToModel(BookUpdateRecord record)
    {
        var update = new BookUpdate
        {
            ScenarioSet = record.ScenarioSet.Length == 0 ? null : record.ScenarioSet,
            Positions =
            [
                .. record.Positions.Select(values => new PositionLosses(values.Path, values.Losses.Copy())
                {
                    TimesUnixNanos = values.TimesUnixNanos.Copy(),
                    StagedLosses = values.StagedLosses.Copy(),
                }),
            ],
            Remove = record.Remove,
            Close = record.Close,
            PricedAtRevision = record.PricedAtRevision,
        };
        return new UpdateOperation(record.Id, record.Fingerprint, update)
        {
            Producer = record.Producer,
            SourcePosition = record.HasSourcePosition ? record.SourcePosition : null,
            ForgottenProducer = record.ForgottenProducer,
        };
    }

    private static PositionRecord Values(
        string path, ReadOnlyMemory<double> losses, ReadOnlyMemory<long> times, ReadOnlyMemory<double> staged)
    {
        var record = new PositionRecord { Path = path };
        record.Losses.Fill(losses);
        record.TimesUnixNanos.Fill(times);
        record.StagedLosses.Fill(staged);
        return record;
    }
}
