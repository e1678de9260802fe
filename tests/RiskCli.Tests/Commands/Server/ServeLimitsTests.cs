using System.Diagnostics;
using Google.Protobuf;
using Grpc.Core;
using RiskGrpc.Server;
using RiskGrpc.Testing;
using RiskGrpc.V1;
using static RiskGrpc.Testing.Wire;

namespace RiskGrpc.Cli.Tests.Commands;

/// <summary>
/// Each limit, at the limit and one past it, on a real process with a capped heap. The short form lowers the three
/// limits on the whole server; the long form fills them at their defaults.
/// </summary>
public sealed class ServeLimitsTests
{
    private static readonly ServerLimits Defaults = new();
    private static readonly int Feeds = LongForm.Choose(1500, Defaults.MaxFeeds);
    private static readonly long Samples = LongForm.Choose(1_100_000, Defaults.MaxSamplesHeld);
    private static readonly int Streams = LongForm.Choose(150, Defaults.MaxOpenStreams);
    private static readonly int Positions = LongForm.Choose(3000, Defaults.MaxBookPositions);
    private static readonly int BookLimits = LongForm.Choose(20, Defaults.MaxLimitsPerBook);
    private static readonly long HeapBytes = LongForm.Choose(512L << 20, 4L << 30);

    private readonly List<string> _tested = [];
    private RiskService.RiskServiceClient _rpc = null!;

    [Fact]
    public async Task Each_limit_is_accepted_at_the_limit_and_refused_one_past_it_with_both_numbers()
    {
        await using var server = await ServerProcess.StartAsync(
            new Dictionary<string, string> { ["DOTNET_GCHeapHardLimit"] = $"{HeapBytes:x}" },
            [
                "--set", $"Limits:MaxFeeds={Feeds}",
                "--set", $"Limits:MaxSamplesHeld={Samples}",
                "--set", $"Limits:MaxOpenStreams={Streams}",
                "--set", $"Limits:MaxBookPositions={Positions}",
                "--set", $"Limits:MaxLimitsPerBook={BookLimits}",
            ]);
        _rpc = server.Rpc;
        await _rpc.AddAsync(Losses("a", 1, 2));

        await TestStreamsAsync();
        await TestRequestsAsync(server);
        await TestQueriesAsync();
        await TestFeedsAsync();
        await TestBooksAsync();
        await TestServerAsync();

        // The bound on pending bytes is a matter of timing, and is tested with back-pressure. The memory budget is an
        // estimate, and is tested by filling a capped heap.
        string[] expected = [.. typeof(ServerLimits).GetProperties().Select(limit => limit.Name)];
        string[] elsewhere = [nameof(ServerLimits.MaxPendingBytes), nameof(ServerLimits.MaxMemoryBytes)];
        Assert.Equal(expected.Order(), _tested.Union(elsewhere).Order());
        Assert.DoesNotContain("fail:", server.Output);
    }

    private static IEnumerable<string> Numbered(string stem, long count) =>
        Enumerable.Range(0, (int)count).Select(i => $"{stem}{i}");

    // The padding is a field that the contract does not have.
    private static T OfSize<T>(long bytes, MessageParser<T> parser)
        where T : IMessage<T>
    {
        var wire = new byte[bytes];
        using var writer = new CodedOutputStream(wire);
        writer.WriteTag(15, WireFormat.WireType.LengthDelimited);
        writer.WriteLength((int)bytes - 1 - CodedOutputStream.ComputeLengthSize((int)bytes - 5));
        var message = parser.ParseFrom(wire);
        Assert.Equal(bytes, message.CalculateSize());
        return message;
    }

    private static async Task<Status> RefusalAsync(Func<Task> call)
    {
        var waited = Stopwatch.StartNew();
        var failure = await call().FailureAsync();

        // The short form shares its machine with other tests.
        Assert.InRange(waited.Elapsed.TotalSeconds, 0, LongForm.Choose(30, 1));
        return failure.Status;
    }

    private async Task TestRequestsAsync(ServerProcess server)
    {
        await AroundAsync("MaxRequestBytes", n => _rpc.AppendAsync(OfSize(n, AppendRequest.Parser)).ResponseAsync);
        await AroundAsync("MaxRequestBytes", async n =>
        {
            using var push = _rpc.Push();
            var sending = push.RequestStream.WriteAsync(OfSize(n, PushRequest.Parser));
            await push.ResponseStream.NextAsync();
            await sending;
        });
        await AroundAsync("MaxRequestSamples", n => _rpc.AddAsync(Losses("a", 1), Losses("large", new double[n - 1])));
        await AroundAsync(
            "MaxNameLength",
            n => _rpc.AddAsync(Losses(string.Concat(Enumerable.Repeat("𠮷", n)), 1)),
            StatusCode.InvalidArgument);
        await AroundAsync(
            "MaxReasonLength",
            async n => await _rpc.AmendAsync(
                new() { Feed = "a", AmendmentId = "1", VoidSample = true, Reason = new('r', n) }),
            StatusCode.InvalidArgument);

        await _rpc.AddAsync(Losses("a", Defaults.MaxMagnitude, -Defaults.MaxMagnitude));
        var huge = await RefusalAsync(() => _rpc.AddAsync(Losses("a", Math.BitIncrement(Defaults.MaxMagnitude))));
        Assert.Matches(@"1\.0+\d+[eE]\+?60.*1[eE]\+?60", huge.Detail);
        _tested.Add("MaxMagnitude");

        // Within the limit on bytes, but gigabytes once parsed, or once unzipped.
        var bytes = Marshallers.Create(message => message, message => message);
        var append =
            new Method<byte[], byte[]>(MethodType.Unary, RiskService.Descriptor.FullName, "Append", bytes, bytes);
        var emptyBatches = new byte[Defaults.MaxRequestBytes];
        System.Runtime.InteropServices.MemoryMarshal.Cast<byte, ushort>(emptyBatches.AsSpan()).Fill(0x000A);
        var invoker = server.Channel.CreateCallInvoker();
        await invoker.AsyncUnaryCall(append, null, default, emptyBatches)
            .FailureAsync().ShouldBe(StatusCode.ResourceExhausted, "16,777,216 batches", "100,000");
        var zipped = new CallOptions([new("grpc-internal-encoding-request", "gzip")]);
        await invoker.AsyncUnaryCall(append, null, zipped, new byte[Defaults.MaxRequestBytes + 1])
            .FailureAsync().ShouldBe(StatusCode.ResourceExhausted);
        await _rpc.AppendAsync(new() { Batches = { Losses("a", 1) } }, zipped);
    }

    private async Task TestQueriesAsync()
    {
        Task EvaluateAsync(Query query) => _rpc.EvaluateAsync(new() { Query = query }).ResponseAsync;
        Task<AppendResponse> AskAsync(Query query) => _rpc.AppendAsync(new() { Query = query }).ResponseAsync;
        var comparison = new Comparison { First = "a", Second = "a", Order = "ssd" };

        await AroundAsync("MaxMeasures", n => EvaluateAsync(Measuring([.. Enumerable.Repeat("mean", n)]).Of("a")));
        await AroundAsync(
            "MaxComparisons", n => EvaluateAsync(new() { Comparisons = { Enumerable.Repeat(comparison, n) } }));
        await AroundAsync("MaxQueryFeeds", n => AskAsync(new() { Feeds = { Numbered("wide", n) } }));
        await AroundAsync(
            "MaxQueryFeeds", n => _rpc.AddAsync([.. Numbered("wide", n).Select(name => Losses(name, 1))]));
        await AroundAsync("MaxExpressionLength", n => EvaluateAsync(Measuring("mean".PadRight(n)).Of("a")));
        static string Nested(int depth) => depth == 1 ? "normal(0, 1)" : $"affine({Nested(depth - 1)}, 1, 0)";
        await AroundAsync("MaxExpressionDepth", n => EvaluateAsync(new() { Definitions = { ["deep"] = Nested(n) } }));

        // A report is bounded before it is made, so the test looks for the widest query that is accepted.
        Query Wide(int feeds) =>
            Measuring([.. Enumerable.Repeat("mean".PadRight(1000), 256)]).Of([.. Numbered("wide", feeds)]);
        var (accepted, size) = (0, 0);
        async Task WidenAsync() => size = (await AskAsync(Wide(accepted + 1))).CalculateSize();
        while (await Record.ExceptionAsync(WidenAsync) is null)
        {
            accepted++;
        }

        Assert.InRange(size, Defaults.MaxReportBytes / 2, Defaults.MaxReportBytes);
        Assert.Contains($"the limit is {Defaults.MaxReportBytes:N0}", (await RefusalAsync(WidenAsync)).Detail);
        _tested.Add("MaxReportBytes");
    }

    private async Task TestFeedsAsync()
    {
        await AroundAsync("MaxStatesPerFeed", n =>
            _rpc.AddAsync(new Batch(Losses("states", new double[n])) { States = { Numbered("s", n) } }));
        static Batch From(string producer) => new(Losses("shared", 1)) { Producer = producer, Offset = 0 };
        await AroundAsync("MaxProducersPerFeed", n => _rpc.AddAsync([.. Numbered("p", n).Select(From)]));

        Task SetAsync(string name) =>
            _rpc.SetLimitAsync(new() { Feed = "a", Limit = new() { Name = name, Measure = "mean" } }).ResponseAsync;
        await Task.WhenAll(Numbered("limit", Defaults.MaxLimitsPerFeed).Select(SetAsync));
        await RefusedAsync("MaxLimitsPerFeed", Defaults.MaxLimitsPerFeed, () => SetAsync("one more"));
    }

    private async Task TestBooksAsync()
    {
        await AroundAsync("MaxScenarios", n => _rpc.NewBookAsync("wide", BookWire.Scenarios((uint)n)));
        await _rpc.NewBookAsync("late", new() { Timeline = new() }, BookWire.Row("behind"));
        await AroundAsync("MaxPendingTimes", n => WriteAsync(
            "late", BookWire.Row("ahead", new double[n]).At([.. Enumerable.Range(0, n).Select(time => (long)time)])));

        await _rpc.NewBookAsync("firm", BookWire.Scenarios(1));
        await AroundAsync(
            "MaxPathSegments", n => WriteAsync("firm", BookWire.Row(string.Join('/', Numbered("s", n)), 1)));
        foreach (var paths in Numbered("p", Positions - 1).Chunk(50_000))
        {
            await WriteAsync("firm", [.. paths.Select(path => BookWire.Row(path, 1))]);
        }

        await RefusedAsync("MaxBookPositions", Positions, () => WriteAsync("firm", BookWire.Row("one more", 1)));
        await Task.WhenAll(Numbered("firm/p", BookLimits).Select(node => _rpc.LimitAsync(node, "mean", 9)));
        await RefusedAsync("MaxLimitsPerBook", BookLimits, () => _rpc.LimitAsync("firm", "mean", 9));
        foreach (var book in new[] { "wide", "late", "firm" })
        {
            await _rpc.DeleteBookAsync(new() { Name = book });
        }

        Task WriteAsync(string book, params Position[] positions) =>
            _rpc.UpdateBookAsync(BookWire.Update(book, positions)).ResponseAsync;
    }

    private async Task TestStreamsAsync()
    {
        var pushes = Enumerable.Range(0, Streams).Select(_ => _rpc.Push()).ToList();
        await Task.WhenAll(pushes.Select(push => push.SendAsync(null)));

        await RefusedAsync(
            "MaxOpenStreams", Streams, () => _rpc.Push().ResponseStream.MoveNext(), StatusCode.Unavailable);

        await _rpc.FeedAsync("a");
        pushes.ForEach(push => push.Dispose());
        await Eventually.TrueAsync(async () =>
        {
            using var push = _rpc.Push();
            return await Record.ExceptionAsync(() => push.SendAsync(null)) is null;
        });
    }

    private async Task TestServerAsync()
    {
        var (existing, page) = (new List<Feed>(), new ListFeedsResponse());
        do
        {
            page = await _rpc.ListFeedsAsync(new() { PageSize = 1000, PageToken = page.NextPageToken });
            existing.AddRange(page.Feeds);
        }
        while (page.NextPageToken.Length > 0);

        foreach (var names in Numbered("many", Feeds - existing.Count).Chunk(1000))
        {
            await _rpc.AddAsync([.. names.Select(name => Losses(name))]);
        }

        await RefusedAsync("MaxFeeds", Feeds, () => _rpc.AddAsync(Losses("one more")));
        await RefusedAsync("MaxFeeds", Feeds, () => _rpc.CreateFeedAsync(new() { Name = "one more" }).ResponseAsync);

        var random = new Random(1);
        for (var room = Samples - existing.Sum(feed => (long)feed.Count); room > 0; room -= 1_000_000)
        {
            var losses = Enumerable.Range(0, (int)Math.Min(room, 1_000_000)).Select(_ => random.NextDouble());
            await _rpc.AddAsync(Losses($"many{room / 1_000_000}", [.. losses]));
        }

        await RefusedAsync("MaxSamplesHeld", Samples, () => _rpc.AddAsync(Losses("a", 1)));
        await _rpc.DeleteFeedAsync(new() { Name = "large" });
        await _rpc.AddAsync(Losses("one more", 1));
    }

    private async Task AroundAsync(
        string name, Func<int, Task> callOfSize, StatusCode code = StatusCode.ResourceExhausted)
    {
        var limit = (int)typeof(ServerLimits).GetProperty(name)!.GetValue(Defaults)!;
        await RefusedAsync(name, limit, () => callOfSize(limit + 1), code);
        await callOfSize(limit);
    }

    private async Task RefusedAsync(
        string name, long limit, Func<Task> call, StatusCode code = StatusCode.ResourceExhausted)
    {
        var status = await RefusalAsync(call);

        var detail = status.Detail.Replace(",", "");
        var hasBoth = detail.Contains($"limit is {limit}") && detail.Contains($" {limit + 1} ");
        Assert.True(status.StatusCode == code && hasBoth, $"{name} gave {status.StatusCode}: {status.Detail}");
        _tested.Add(name);
    }
}
