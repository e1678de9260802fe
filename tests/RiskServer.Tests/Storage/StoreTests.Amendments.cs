using Grpc.Core;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Tests.Engine;
using RiskGrpc.V1;
using static RiskGrpc.Server.Tests.Engine.Requests;

namespace RiskGrpc.Server.Tests.Storage;

// Corrections and their audit.
public abstract partial class StoreTests
{
    [Fact]
    public async Task An_audit_record_outlives_its_sample_and_still_makes_a_retry_change_nothing()
    {
        await using TestEngine engine = await OpenAsync();
        await engine.CreateAsync("a", new() { WindowCount = 2 });
        await engine.AppendAsync(Losses("a", 10, 20).In("calm", "storm"));
        AmendRequest request = Replace("a", 1, "ticket 7", 2);
        request.Reason = "a slipped digit";
        await engine.Engine.Amendments.AmendAsync(new Caller("middle office", Role.Write, ""), request, default);
        await engine.AppendAsync(Losses("a", Run(0, 20_000)));
        await engine.AppendAsync(Losses("a", 5, 6));
        await engine.TrimmedAsync();
        var expected = new Amendment
        {
            AmendmentId = "ticket 7",
            Index = 1,
            OldValue = new() { Loss = 20, Weight = 1, State = "storm" },
            NewValue = new() { Loss = 2, Weight = 1, State = "storm" },
            Reason = "a slipped digit",
            Key = "middle office",
            TimeUnixNanos = engine.Clock.Nanos,
            Revision = 2,
        };

        await BeforeAndAfterRestartAsync(engine, async () =>
        {
            AmendResponse retry = await engine.AmendAsync(request);
            Assert.Equal((true, expected, 4ul), (retry.Duplicate, retry.Amendment, retry.Report.Feeds[0].Revision));
            Assert.Equal([expected], await engine.AmendmentsAsync("a"));
            await RefusedAsync(StatusCode.AlreadyExists, () => engine.AmendAsync(Replace("a", 1, "ticket 7", 3)));
            Rejection gone =
                await RefusedAsync(StatusCode.OutOfRange, () => engine.AmendAsync(Replace("a", 1, "2", 3)));
            Assert.Equal("feed \"a\": sample 1 has left the window, whose oldest index is 20002", gone.Message);
        });
    }

    [Fact]
    public async Task Amendments_that_race_each_count_once_and_their_audit_is_one_chain()
    {
        await using TestEngine engine = await OpenAsync();
        await engine.AppendAsync(Losses("a", -1));

        AmendResponse[] responses = await Task.WhenAll(Enumerable.Range(0, 24).Select(i =>
            Task.Run(() => engine.AmendAsync(Replace("a", 0, $"id {i / 2}", i / 2)))));

        List<Amendment> audit = await engine.AmendmentsAsync("a");
        Assert.Equal(12, responses.Count(response => response.Duplicate));
        Assert.Equal(Run(0, 12), audit.Select(record => record.NewValue.Loss).Order());
        Assert.Equal([-1, .. audit[..^1].Select(record => record.NewValue.Loss)], audit.Select(r => r.OldValue.Loss));
        Assert.Equal([audit[^1].NewValue.Loss], await engine.LossesAsync("a"));
    }

    [Fact]
    public async Task The_audit_comes_in_pages_whose_tokens_die_with_the_feed()
    {
        await using TestEngine engine = await OpenAsync();
        await engine.AppendAsync(Losses("a", 0));
        foreach (string id in (string[])["z", "y", "x"])
        {
            await engine.AmendAsync(Replace("a", 0, id, 1));
        }

        ListAmendmentsResponse first = await PageAsync("");
        ListAmendmentsResponse second = await PageAsync(first.NextPageToken);

        Assert.Equal(["z", "y", "x"], first.Amendments.Concat(second.Amendments).Select(a => a.AmendmentId));
        Assert.Equal((2, ""), (first.Amendments.Count, second.NextPageToken));
        await RefusedAsync(StatusCode.InvalidArgument, () => PageAsync("not a token"));
        await engine.DeleteAsync("a");
        await engine.CreateAsync("a");
        await RefusedAsync(StatusCode.FailedPrecondition, () => PageAsync(first.NextPageToken));

        Task<ListAmendmentsResponse> PageAsync(string token) => engine.Engine
            .Amendments.ListAmendmentsAsync(
                TestEngine.Anyone, new() { Feed = "a", PageSize = 2, PageToken = token }, default)
            .AsTask();
    }
}
