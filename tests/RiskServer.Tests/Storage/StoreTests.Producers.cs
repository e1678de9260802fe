using Grpc.Core;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Services;
using RiskGrpc.Server.Storage;
using RiskGrpc.Server.Tests.Engine;
using RiskGrpc.V1;
using static RiskGrpc.Server.Tests.Engine.Requests;

namespace RiskGrpc.Server.Tests.Storage;

// Exactly once.
public abstract partial class StoreTests
{
    [Fact]
    public async Task A_batch_sent_again_is_a_duplicate_and_any_other_offset_is_told_the_expected_one()
    {
        await using TestEngine engine = await OpenAsync();
        await engine.AppendAsync(Losses("a", 9));
        await engine.AppendAsync(Losses("a", 1.5).From("p", 0), Losses("a", -2).From("p", 1));
        Batch[][] unexpected =
        [
            [Losses("a", 3).From("p", 3)],
            [Losses("a", 3).From("p", 1)],
            [Losses("a", 1.5, -2).From("p", 0)],
            [Losses("a", -2).From("p", 1), Losses("a", 3).From("p", 2)],
            [Losses("a", 3).From("p", 2), Losses("a", 3).From("p", 2)],
            [Losses("a", 3).From("p", -1)],
        ];

        await BeforeAndAfterRestartAsync(engine, async () =>
        {
            AppendResponse again =
                await engine.AppendAsync(Losses("a", 1.5).From("p", 0), Losses("a", -2).From("p", 1));
            Assert.True(again.Duplicate);
            Assert.Equal([1ul, 2], again.FirstIndices);
            foreach (Batch[] request in unexpected)
            {
                Rejection refusal =
                    await RefusedAsync(StatusCode.FailedPrecondition, () => engine.AppendAsync(request));
                Assert.Equal(2ul, refusal.ExpectedOffset);
            }

            // The hash is the example in risk.proto.
            GetProducerResponse producer = await engine.ProducerAsync("a", "p");
            Assert.Equal((2ul, 0x266D264486DAEABFul), (producer.Offset, producer.RunningHash));
            Assert.Equal([9, 1.5, -2], await engine.LossesAsync("a"));
        });
    }

    [Fact]
    public async Task The_last_1024_batches_are_recognised_after_their_samples_are_trimmed()
    {
        await using TestEngine engine = await OpenAsync();
        await engine.CreateAsync("a", new() { WindowCount = 1 });
        await engine.BurstAsync(Enumerable.Range(0, 1400).Select(Numbered));
        await engine.TrimmedAsync();

        await BeforeAndAfterRestartAsync(engine, async () =>
        {
            PushResponse[] again = await engine.BurstAsync(Enumerable.Range(375, 1025).Select(Numbered));
            Assert.Equal(1400ul, again[0].Rejection.ExpectedOffset);
            Assert.All(again[1..], response => Assert.True(response.Duplicate));
            Assert.Equal(Run(376, 1024), again[1..].Select(response => (double)response.FirstIndices.Single()));
        });

        static Batch Numbered(int i) => Losses("a", i).From("p", i);
    }

    [Fact]
    public async Task A_write_whose_outcome_was_unknown_counts_once_when_sent_again()
    {
        await using TestEngine engine = await OpenAsync();
        engine.FailAt(FaultPoint.AfterCommit, outcomeUnknown: true);

        await Assert.ThrowsAsync<OutcomeUnknownException>(() => engine.BurstAsync([Losses("a", 1).From("p", 0)]));
        await engine.RestartAsync();

        Assert.True((await engine.AppendAsync(Losses("a", 1).From("p", 0))).Duplicate);
        Assert.Equal([1], await engine.LossesAsync("a"));
    }

    [Fact]
    public async Task A_named_producer_outlasts_any_idleness_so_a_monthly_file_is_not_added_twice()
    {
        await using TestEngine engine = await OpenAsync();
        await engine.CreateAsync("a", new() { WindowCount = 1 });
        await engine.AppendAsync(Losses("a", Run(0, 20_000)).From("march.csv", 0));
        engine.Clock.Move(TimeSpan.FromDays(3650));
        await engine.AppendAsync(Losses("a", 1));
        await engine.TrimmedAsync();

        await BeforeAndAfterRestartAsync(engine, async () =>
            Assert.True((await engine.AppendAsync(Losses("a", Run(0, 20_000)).From("march.csv", 0))).Duplicate));
    }

    [Fact]
    public async Task At_the_quota_a_generated_name_gives_way_after_an_hour_and_any_other_after_30_days()
    {
        (string piped, string client) = ($"pipe-{Guid.NewGuid():N}", $"{Guid.NewGuid()}");
        await using TestEngine engine = await OpenAsync(new() { MaxProducersPerFeed = 3 });
        foreach (string producer in (string[])["idle", piped, client])
        {
            await engine.AppendAsync(Losses("a", 1).From(producer, 0));
            engine.Clock.Move(TimeSpan.FromMinutes(1));
        }

        await RefusesAsync();
        await AdmitsAfterAsync(TimeSpan.FromHours(1), "b", [client, "idle"]);
        await AdmitsAfterAsync(TimeSpan.FromDays(30) - TimeSpan.FromHours(2), "c", ["b", "idle"]);
        await RefusesAsync();
        await AdmitsAfterAsync(TimeSpan.FromHours(1), "d", ["b", "c"]);
        await RefusedAsync(StatusCode.FailedPrecondition, () => engine.AppendAsync(Losses("a", 4).From("idle", 1)));

        async Task RefusesAsync() => Assert.Contains(
            "it would have 4 producers; the limit is 3",
            (await RefusedAsync(StatusCode.ResourceExhausted, () => engine.AppendAsync(Losses("a", 4).From("new", 0))))
                .Message);

        async Task AdmitsAfterAsync(TimeSpan time, string producer, string[] others)
        {
            engine.Clock.Move(time);
            await engine.AppendAsync(Losses("a", 1).From(producer, 0));
            await BeforeAndAfterRestartAsync(engine, async () => Assert.Equal(
                others.Append(producer).Order(StringComparer.Ordinal),
                (await engine.Engine.Producers.ListProducersAsync(TestEngine.Anyone, new() { Feed = "a" }, default))
                    .Producers.Select(known => known.Name)));
        }
    }

    [Fact]
    public async Task Producers_are_listed_by_page_and_one_that_is_forgotten_starts_again_at_0()
    {
        await using TestEngine engine = await OpenAsync();
        await engine.AppendAsync(Losses("a", 1.5, -2).From("p", 0), Losses("a", 3).From("q", 0));
        var request = new ListProducersRequest { Feed = "a", PageSize = 1 };

        ListProducersResponse first =
            await engine.Engine.Producers.ListProducersAsync(TestEngine.Anyone, request, default);
        request.PageToken = first.NextPageToken;
        ListProducersResponse last =
            await engine.Engine.Producers.ListProducersAsync(TestEngine.Anyone, request, default);

        Assert.Equal(
            new() { Name = "p", Offset = 2, RunningHash = 0x266D264486DAEABF, LastSeenUnixNanos = engine.Clock.Nanos },
            Assert.Single(first.Producers));
        Assert.Equal(("q", ""), (last.Producers.Single().Name, last.NextPageToken));
        Assert.Equal((true, false), (await engine.ForgetAsync("a", "p"), await engine.ForgetAsync("a", "p")));
        await engine.RestartAsync();
        Assert.False((await engine.AppendAsync(Losses("a", 1.5, -2).From("p", 0))).Duplicate);
        Assert.Equal([1.5, -2, 3, 1.5, -2], await engine.LossesAsync("a"));
    }

    [Fact]
    public async Task A_source_position_must_rise_may_have_gaps_and_outlasts_trimming()
    {
        await using TestEngine engine = await OpenAsync();
        await engine.CreateAsync("a", new() { WindowCount = 1 });
        await engine.AppendAsync(new Batch(Losses("a", 1).From("p", 0)) { SourcePosition = 0 });
        var second = new Batch(Losses("a", Run(0, 20_000)).From("p", 1)) { SourcePosition = 40 };
        await engine.AppendAsync(second);
        await engine.AppendAsync(Losses("a", 2).From("p", 20_001));
        await engine.TrimmedAsync();

        await BeforeAndAfterRestartAsync(engine, async () =>
        {
            Assert.Equal(40ul, (await engine.ProducerAsync("a", "p")).SourcePosition);
            Assert.False((await engine.ProducerAsync("a", "other")).HasSourcePosition);
            Assert.True((await engine.AppendAsync(second)).Duplicate);
            var stale = new Batch(Losses("a", 3).From("p", 20_002)) { SourcePosition = 40 };
            await RefusedAsync(StatusCode.FailedPrecondition, () => engine.AppendAsync(stale));
            await RefusedAsync(
                StatusCode.InvalidArgument,
                () => engine.AppendAsync(new Batch(Losses("a", 3)) { SourcePosition = 41 }));
        });
    }

    [Fact]
    public async Task Producers_that_race_and_resend_through_failing_commits_land_once_and_in_order()
    {
        await using TestEngine engine = await OpenAsync();
        int commits = 0;
        engine.Fault = point =>
        {
            if (point == FaultPoint.BeforeCommit && ++commits % 5 == 0)
            {
                throw new StoreException("the disk is full");
            }
        };

        // Two senders for each of four producers.
        await Task.WhenAll(Enumerable.Range(0, 8).Select(sender => Task.Run(() => SendAsync(sender / 2))));

        Assert.True(engine.Engine.Status.Statistics.FailedCommits > 0);
        await BeforeAndAfterRestartAsync(engine, async () =>
        {
            List<double> losses = await engine.LossesAsync("a");
            Assert.Equal(Run(0, 4).SelectMany(p => Run(100 * (int)p, 25)), losses.OrderBy(loss => (int)loss / 100));
            Assert.Equal(losses, await engine.LossesAsync("b"));
        });

        async Task SendAsync(int producer)
        {
            PushSession session = engine.Engine.Pushes.OpenPush(TestEngine.Anyone);
            for (int i = 0; i < 25;)
            {
                var request = new PushRequest();
                request.Batches.Add(Losses("a", (100 * producer) + i).From($"p{producer}", i));
                request.Batches.Add(Losses("b", (100 * producer) + i).From($"p{producer}", i));
                PushResponse response = await session.PushAsync(request, more: false, default);
                Assert.True(response.Rejection is null or { Code: (int)StatusCode.Unavailable }, $"{response}");
                i += response.Rejection is null ? 1 : 0;
            }
        }
    }
}
