using System.Collections;
using Google.Protobuf;
using Google.Protobuf.Reflection;
using Grpc.Core;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Storage;
using RiskGrpc.Server.Storage.Records;
using RiskGrpc.Server.Storage.Sqlite;
using RiskGrpc.Server.Tests.Engine;
using RiskGrpc.Testing;
using RiskGrpc.V1;
using static RiskGrpc.Server.Tests.Engine.Requests;

namespace RiskGrpc.Server.Tests.Storage;

/// <summary>
/// Every version must open the stores in Formats, so a released one is never changed. To add one, run these tests with
/// RISKGRPC_WRITE_STORE set to its path.
/// </summary>
public sealed class StoredFormatTests : IDisposable
{
    private const string FirstRevisionsWithCheckpoints = """
        SELECT count(*) FROM log JOIN machines ON machines.id = machine
        WHERE revision = 1 AND name IN ('merged', 'trimmed', 'resized')
        """;

    private static readonly long Written = new SetClock().Nanos;
    private static readonly FeedSettings Windowed =
        new() { WindowCount = 3, WindowDuration = Seconds(9), HalfLife = 1 };

    private readonly TemporaryDirectory _directory = new();

    public static TheoryData<int> Formats => [.. Enumerable.Range(1, Store.Format)];

    private static Batch EveryColumn => new()
    {
        Feed = "plain 甲",
        Losses = { 1, 2, 3 },
        Weights = { 1, 1, 2 },
        TimesUnixNanos = { -1, 0, 1 },
        States = { "calm", "", "storm" },
        Background = { 4, 5, 6 },
    };

    private static Batch WithLateSample => new()
    {
        Feed = "trimmed",
        Losses = { 30, 99, 0 },
        TimesUnixNanos = { Written + 1, Written - (10 * Second), Written },
        States = { "storm", "", "calm" },
        Background = { 0, 0, 0 },
        Producer = "p",
        Offset = 20_000,
    };

    public void Dispose() => _directory.Dispose();

    [Theory]
    [MemberData(nameof(Formats))]
    public async Task A_store_of_any_format_still_says_what_it_said(int format)
    {
        await using TestEngine engine = await OpenFixtureAsync(format);

        await (format >= 2 ? Format2Additions.AssertAndRemoveAsync(engine) : Task.CompletedTask);
        await AssertContentsAsync(engine);
    }

    [Fact]
    public async Task A_store_written_now_says_the_same()
    {
        await using TestEngine engine = await TestEngine.OpenAsync(StoreLocation.Sqlite(_directory.Path));
        await Format2Additions.WriteAsync(engine);
        await WriteAsync(engine);
        if (Environment.GetEnvironmentVariable("RISKGRPC_WRITE_STORE") is { } path)
        {
            SqliteBackup.Create(_directory.Path, path);
        }

        await engine.RestartAsync();

        await Format2Additions.AssertAndRemoveAsync(engine);
        await AssertContentsAsync(engine);
    }

    [Fact]
    public async Task The_migrations_still_make_the_tables_of_the_newest_format()
    {
        using var other = new TemporaryDirectory();
        await using TestEngine stored = await OpenFixtureAsync(Store.Format);
        await using TestEngine fresh = await TestEngine.OpenAsync(StoreLocation.Sqlite(other.Path));

        Assert.Equal(await SchemaAsync(stored), await SchemaAsync(fresh));

        static Task<List<string>> SchemaAsync(TestEngine engine) => engine.Engine.Log.Store.Database.QueryAsync(
            "SELECT sql FROM sqlite_schema WHERE sql NOT NULL ORDER BY name", [], row => row.GetString(0), default);
    }

    [Fact]
    public async Task The_newest_store_sets_every_field_of_every_record()
    {
        await using TestEngine engine = await OpenFixtureAsync(Store.Format);
        (string Sql, MessageParser Parser)[] tables =
        [
            ("settings FROM machines WHERE kind = 1", BookHeadRecord.Parser), ("data FROM pieces", Piece.Parser),
            ("settings FROM machines WHERE kind = 0", FeedSettingsRecord.Parser), ("data FROM log", Change.Parser),
            ("data FROM checkpoints", Checkpoint.Parser), ("data FROM events", EventRecord.Parser),
            ("data FROM amendments", AmendmentRecord.Parser), ("data FROM audit", AuditEntryRecord.Parser),
            ("data FROM snapshots", SnapshotRecord.Parser),
        ];
        HashSet<string> declared = [], set = [];

        foreach ((string sql, MessageParser parser) in tables)
        {
            List<IMessage> records = await engine.Engine.Log.Store.Database.QueryAsync(
                $"SELECT {sql}", [], row => parser.ParseFrom(row.GetFieldValue<byte[]>(0)[..^4]), default);
            Assert.NotEmpty(records);
            records.ForEach(Visit);
        }

        Assert.Equal(["google.protobuf.Duration.nanos"], declared.Except(set).Order(StringComparer.Ordinal));

        void Visit(IMessage record)
        {
            declared.UnionWith(record.Descriptor.Fields.InFieldNumberOrder().Select(field => field.FullName));
            foreach (FieldDescriptor field in record.Descriptor.Fields.InFieldNumberOrder())
            {
                object? value = field.Accessor.GetValue(record);
                List<IMessage> parts = [.. (value as IList ?? new[] { value }).OfType<IMessage>()];
                int size = record.CalculateSize();
                field.Accessor.Clear(record);
                set.UnionWith(record.CalculateSize() < size ? [field.FullName] : []);
                parts.ForEach(Visit);
            }
        }
    }

    private static async Task WriteAsync(TestEngine engine)
    {
        await engine.Engine.Keys.AddAsync(new("desk", [1, 2], Role.Write, "desk/", engine.Clock.GetUtcNow()));
        await engine.Engine.Keys.AddAsync(new("gone", [3], Role.Admin, "", engine.Clock.GetUtcNow()));
        await engine.Engine.Keys.RevokeAsync("gone", engine.Clock.GetUtcNow().AddDays(1));

        await engine.CreateAsync("memory", new() { InMemory = true });
        await engine.SetLimitAsync("memory", "mean", -1);

        await engine.CreateAsync("merged", new() { SignificantDigits = 2 });
        await engine.AppendAsync(Alternating(20_000));

        await engine.CreateAsync("trimmed", Windowed);
        await engine.SetLimitAsync("trimmed", "max", 10, "cap");
        double[] zeros = new double[20_000];
        await engine.AppendAsync(
            new Batch { Feed = "trimmed", Losses = { zeros }, Background = { zeros } }.From("p", 0));
        await engine.AppendAsync(WithLateSample);
        await Eventually.TrueAsync(async () => await engine.StoredAsync(FirstRevisionsWithCheckpoints) == 0);
        await engine.AppendAsync(Alternating(2));

        await engine.AppendAsync(EveryColumn.From("p", 0));
        await engine.SetLimitAsync("plain 甲", "max", 5);
        AmendRequest amendment = Replace("plain 甲", 2, "fix", 7);
        amendment.Reason = "a slipped digit";
        await engine.Engine.Amendments.AmendAsync(new Caller("desk", Role.Write, ""), amendment, default);
        await engine.DeleteLimitAsync("plain 甲", "max");
        await engine.EventsAsync("plain 甲");

        // The last breach is in the log alone, as after a crash.
        engine.FailAt(FaultPoint.BeforeBreachStore);
        await engine.AmendAsync(new() { Feed = "plain 甲", Index = 0, AmendmentId = "void", VoidSample = true });
        await engine.SetLimitAsync("plain 甲", "mean", 0);

        static Batch Alternating(int count) => new()
        {
            Feed = "merged",
            Losses = { Enumerable.Range(0, count).Select(i => i % 2 == 0 ? 0.991 : 3) },
            Weights = { Enumerable.Repeat(2.0, count) },
            States = { Enumerable.Repeat("calm", count) },
        };
    }

    private static async Task AssertContentsAsync(TestEngine engine)
    {
        DateTimeOffset then = engine.Clock.GetUtcNow();
        Assert.Equal(
            [("desk", "0102", Role.Write, "desk/", then, null), ("gone", "03", Role.Admin, "", then, then.AddDays(1))],
            (await engine.Engine.Keys.ListAsync()).Select(key =>
                (key.Name, Convert.ToHexString(key.Hash), key.Role, key.Prefix, key.Created, key.Revoked)));
        Assert.Equal(["memory", "merged", "plain 甲", "trimmed"], await engine.NamesAsync());
        Assert.True((await engine.FeedAsync("memory")).Settings.InMemory);
        Assert.Equal(-1, (await engine.LimitsAsync("memory")).Limits.Single().Limit.Threshold);
        await AssertMergedAsync(engine);
        await AssertTrimmedAsync(engine);
        await AssertPlainAsync(engine);
    }

    private static async Task AssertMergedAsync(TestEngine engine)
    {
        Assert.Equal(
            new Batch { Feed = "merged", Losses = { 1, 3 }, Weights = { 20_002, 20_002 } }.In("calm", "calm"),
            (await engine.ExportAsync("merged")).Single().Batch);

        // 20,002 equal weights, each at distance 1 from the mean.
        var query = new Query { Feeds = { "merged" }, Measures = { "mean" }, Confidence = 0.9 };
        Estimate mean = (await engine.AppendAsync(query)).Report.Feeds[0].Estimates[0];
        Assert.Equal(1 / Math.Sqrt(20_002), mean.StandardError, 1e-12);
    }

    private static async Task AssertTrimmedAsync(TestEngine engine)
    {
        FeedReport report = await engine.ReportAsync("trimmed", "mean");
        Assert.Equal(Windowed, (await engine.FeedAsync("trimmed")).Settings);
        Assert.Equal(
            (2ul, 20_003ul, 3ul, 1ul, Written + 1),
            (report.Count, report.Total, report.Revision, report.Late, report.NewestTimeUnixNanos));

        // 30 is two half-lives older than 0.
        Assert.Equal(30 * 0.25 / 1.25, report.Estimates[0].Value, 1e-12);
        Assert.Equal(
            new LimitStatus
            {
                Feed = "trimmed",
                Limit = new() { Name = "cap", Measure = "max", Threshold = 10 },
                Breached = true,
                Value = 30,
                SinceRevision = 3,
            },
            (await engine.LimitsAsync("trimmed")).Limits.Single());
        AppendResponse again = await engine.AppendAsync(WithLateSample);
        Assert.Equal((true, 20_000ul), (again.Duplicate, again.FirstIndices.Single()));
        await RefusedAsync(StatusCode.FailedPrecondition, () => engine.AppendAsync(Losses("trimmed", 1)));
    }

    private static async Task AssertPlainAsync(TestEngine engine)
    {
        Batch corrected = EveryColumn;
        (corrected.Losses[2], corrected.Weights[0]) = (7, 0);
        Assert.Equal(corrected, (await engine.ExportAsync("plain 甲")).Single().Batch);
        Assert.True((await engine.AppendAsync(EveryColumn.From("p", 0))).Duplicate);
        Assert.Equal(
            [("fix", 3.0, 7.0, false, "a slipped digit", "desk", Written), ("void", 1, 1, true, "", "", Written)],
            (await engine.AmendmentsAsync("plain 甲")).Select(a =>
                (a.AmendmentId, a.OldValue.Loss, a.NewValue.Loss, a.Voided, a.Reason, a.Key, a.TimeUnixNanos)));
        Assert.Equal(
            ["3 max Breach", "4 max Removed", "6 mean Breach"],
            (await engine.EventsAsync("plain 甲")).Select(e => $"{e.Revision} {e.Limit.Name} {e.Kind}"));
        Assert.Equal([3ul], (await engine.AppendAsync(EveryColumn.From("p", 3))).FirstIndices);
    }

    private Task<TestEngine> OpenFixtureAsync(int format)
    {
        File.Copy(
            Path.Combine(AppContext.BaseDirectory, "Storage", "Formats", $"format-{format}.db"),
            _directory.PathOf(SqliteDatabase.FileName));
        return TestEngine.OpenAsync(StoreLocation.Sqlite(_directory.Path));
    }
}
