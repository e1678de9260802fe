using RiskGrpc.Server.Storage;
using RiskGrpc.Server.Storage.Sqlite;

namespace RiskGrpc.Server.Tests.Storage;

/// <summary>Which rows of SQLite's log go, and how many at a time.</summary>
public sealed class SweepTests
{
    [Fact]
    public void Machines_that_were_written_together_are_swept_together_in_bounded_slices_and_no_other_row_goes()
    {
        const int Machines = 500, Ticks = 200, RowBytes = 60, SliceBytes = 256 << 10;
        LogRows[] rows = [.. Enumerable.Range(0, Machines).Select(_ => new LogRows(firstRevision: 1))];
        for (long row = 0; row < Machines * Ticks; row++)
        {
            rows[row % Machines].Add(row, RowBytes);
        }

        var garbage = new LogGarbage();
        Array.ForEach(rows, machine => garbage.Add(machine.TakeThrough(150)));
        List<RowRun> runs = [];
        while (!garbage.IsEmpty)
        {
            runs.Add(Assert.Single(garbage.Take(0, SliceBytes)));
        }

        Assert.All(runs, run => Assert.InRange(run.Count, 1, SliceBytes / RowBytes));
        Assert.Equal(
            Enumerable.Range(0, Machines * 150), runs.SelectMany(run => Enumerable.Range((int)run.First, run.Count)));
    }

    [Fact]
    public void Each_row_is_given_up_once_wherever_the_trims_fall()
    {
        var random = new Random(5);
        var (rows, ids, taken) = (new LogRows(firstRevision: 7), new List<long>(), new List<long>());
        for (long id = 1; ids.Count < 2000; id += random.Next(3) == 0 ? 5 : 1)
        {
            rows.Add(id, random.Next(40_000));
            ids.Add(id);
            if (random.Next(9) == 0)
            {
                int through = random.Next(taken.Count, ids.Count + 1);
                taken.AddRange(rows.TakeThrough(6 + through).SelectMany(
                    run => Enumerable.Range(0, run.Count).Select(i => run.First + i)));
                Assert.Equal(ids[..through], taken);
            }
        }
    }

    [Fact]
    public async Task A_deletion_leaves_most_of_its_log_to_the_sweep_which_goes_on_after_a_restart()
    {
        using var directory = new Testing.TemporaryDirectory();
        await using (SqliteStore store = SqliteStore.Open(directory.Path, _ => { }))
        {
            var create = new MachineWrite(1, "a", default) { Create = new(1, "a", MachineKind.Feed, [0]) };
            create.Entries.AddRange(
                Enumerable.Range(1, 5000).Select(revision => new LogEntry(revision, new() { Key = new('k', 1000) })));
            await store.CommitAsync([create]);
            await store.CommitAsync([new MachineWrite(1, "a", default) { Deletion = ("id", MachineKind.Feed) }]);
            List<long> left =
                await store.Database.QueryAsync("SELECT id FROM log", [], row => row.GetInt64(0), default);
            Assert.InRange(left.Count, 4000, 5000);
        }

        await using var engine = await Engine.TestEngine.OpenAsync(StoreLocation.Sqlite(directory.Path));
        await Testing.Eventually.TrueAsync(async () =>
            await engine.StoredAsync("SELECT (SELECT count(*) FROM log) + (SELECT count(*) FROM deleted)") == 0);
    }
}
