using RiskGrpc.Server.Log;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Storage;
using RiskGrpc.Server.Tests.Replicas;
using RiskGrpc.Testing;

namespace RiskGrpc.Server.Tests.Log;

/// <summary>The log, serving a state machine that is no feed, whose decisions need its state.</summary>
public sealed class TentativeCommandTests : IDisposable
{
    private readonly TemporaryDirectory _directory = new();
    private readonly Counters _counters = new(null);
    private int _failingCommits;

    public void Dispose() => _directory.Dispose();

    [Fact]
    public async Task Each_decision_sees_the_uncommitted_ones_before_it_and_they_share_a_commit()
    {
        await using (CommitLog log = await OpenAsync(StoreLocation.Sqlite(_directory.Path)))
        {
            (await log.RunAsync(CappedSum.Create("sum"))).Dispose();

            Assert.Equal([true, true, false, true, true], await BurstAsync(log, new(), 4, 5, 2, -3, 4));
            Assert.Equal(2, _counters.Read(0, 0).Commits);
        }

        await using CommitLog restarted = await OpenAsync(StoreLocation.Sqlite(_directory.Path));
        Assert.Equal([4, 5, -3, 4], await TermsAsync(restarted));
    }

    [Fact]
    public async Task A_failed_commit_gives_its_room_back_and_halts_a_sequence_that_asks_for_that()
    {
        await using CommitLog log = await OpenAsync(StoreLocation.Sqlite(_directory.Path));
        (await log.RunAsync(CappedSum.Create("sum"))).Dispose();
        var halting = new CommandSequence(haltsOnUnavailable: true);
        _failingCommits = 1;

        Assert.Equal([false, false], await BurstAsync(log, halting, 6, 4));

        Assert.Equal([false], await BurstAsync(log, halting, 1));
        Assert.Equal([true, false], await BurstAsync(log, new(), 10, 1));
        Assert.Equal([10], await TermsAsync(log));
    }

    [Fact]
    public async Task Streams_that_race_through_two_replicas_fill_the_room_exactly_and_each_keeps_its_order()
    {
        const int Streams = 4, Each = 60;
        StoreLocation store = StoreLocation.Postgres(Replica.Patient(await TemporaryPostgres.SharedDatabaseAsync()));
        await using CommitLog a = await OpenAsync(store), b = await OpenAsync(store);
        (await a.RunAsync(CappedSum.Create("sum"))).Dispose();

        // A term is a million and its place, so the cap admits exactly 200 of the 240.
        List<long>[] accepted = await Task.WhenAll(Enumerable.Range(0, Streams).Select(stream => Task.Run(async () =>
        {
            (List<long> mine, CommandSequence sequence) = ([], new());
            foreach (long[] burst in Enumerable.Range(stream * Each, Each).Select(i => 1_000_000L + i).Chunk(6))
            {
                List<bool> results = await BurstAsync(stream % 2 == 0 ? a : b, sequence, 200_500_000, burst);
                mine.AddRange(burst.Where((_, i) => results[i]));
            }

            return mine;
        })));

        List<long> terms = await TermsAsync(b);
        Assert.Equal(200, terms.Count);
        Assert.Equal(terms, await TermsAsync(a));
        Assert.All(
            accepted.Index(), stream => Assert.Equal(stream.Item, terms.Where(t => t % 1000 / Each == stream.Index)));
    }

    [Fact]
    public async Task A_machine_owns_the_names_beneath_it_on_a_replica_that_has_not_loaded_it()
    {
        StoreLocation store = StoreLocation.Postgres(Replica.Patient(await TemporaryPostgres.SharedDatabaseAsync()));
        await using CommitLog a = await OpenAsync(store), b = await OpenAsync(store);
        (await a.RunAsync(CappedSum.Create("sum"))).Dispose();
        (await a.RunAsync(CappedSum.Create("other/deep"))).Dispose();

        await Assert.ThrowsAsync<RejectedException>(() => b.RunAsync(CappedSum.Create("sum/part")).AsTask());
        await Assert.ThrowsAsync<RejectedException>(() => b.RunAsync(CappedSum.Create("other")).AsTask());

        Assert.Equal(["other/deep", "sum"], (await b.ListAsync(null, "", "", 9, default)).Select(row => row.Name));
    }

    private static Task<List<bool>> BurstAsync(CommitLog log, CommandSequence sequence, params int[] values) =>
        BurstAsync(log, sequence, cap: 10, [.. values.Select(value => (long)value)]);

    private static async Task<List<bool>> BurstAsync(CommitLog log, CommandSequence sequence, long cap, long[] values)
    {
        Task<bool>[] results = [.. values.Select(value =>
            IsAcceptedAsync(log.Submit(new CappedSum.Add("sum/any/name", value, cap), sequence, more: true)))];
        log.Flush();
        return [.. await Task.WhenAll(results).WaitAsync(Eventually.Patience)];

        async Task<bool> IsAcceptedAsync(Submission submission)
        {
            try
            {
                (await log.CompleteAsync(submission)).Dispose();
                return true;
            }
            catch (RejectedException)
            {
                return false;
            }
        }
    }

    private static async Task<List<long>> TermsAsync(CommitLog log)
    {
        using Outcome read = await log.ReadAsync("sum", default);
        return [.. ((CappedSum)read.Machines[0]!).Terms];
    }

    private Task<CommitLog> OpenAsync(StoreLocation store) => CappedSum.OpenLogAsync(
        new EngineOptions
        {
            Store = store,
            Faults = point =>
            {
                if (point == FaultPoint.BeforeCommit && Interlocked.Decrement(ref _failingCommits) >= 0)
                {
                    throw new StoreException("the disk is full");
                }
            },
        },
        _counters);
}
