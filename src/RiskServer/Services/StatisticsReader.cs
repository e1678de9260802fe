using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using RiskGrpc.Server.Log;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Storage;

namespace RiskGrpc.Server.Services;

/// <summary>
/// Finds the store's machines and reads their statistics. A replica must load a machine for that, so it remembers what
/// it has read, and does not load an unchanged one again.
/// </summary>
internal sealed class StatisticsReader(CommitLog log, ServerLimits quotas)
{
    private const int MachinesPerPage = 1000;

    private readonly ConcurrentDictionary<string, (long Id, long Revision, FeedStatistics[] Subjects)> _seen = [];

    /// <summary>
    /// The machines with a prefix whose names come after another: each in memory, or as its row. It may leave out
    /// feeds that have no limits.
    /// </summary>
    public async IAsyncEnumerable<(string Name, StateMachine? Machine, ListedMachine? Listed)> ListLimitedAsync(
        string prefix, string after, [EnumeratorCancellation] CancellationToken cancellation)
    {
        for (string? last = after; last is not null;)
        {
            var page = await log.ListAsync(
                kind: null, prefix, last, MachinesPerPage, cancellation, LimitedOrChosen.NoneChosen);
            foreach (var machine in page)
            {
                yield return machine;
            }

            last = page.Count == MachinesPerPage ? page[^1].Name : null;
        }
    }

    public async ValueTask<(string Name, StateMachine? Machine, ListedMachine? Listed)?> FindBookAsync(
        string name, CancellationToken cancellation) =>
        await log.ListAsync(MachineKind.Book, name, "", 1, cancellation) is [var book] && book.Name == name
            ? book
            : null;

    /// <summary>What was last read of a machine, if it has not changed since.</summary>
    public FeedStatistics[]? Remembered(ListedMachine listed) =>
        _seen.TryGetValue(listed.Row.Name, out var seen) && (seen.Id, seen.Revision) == (listed.Row.Id, listed.Revision)
        && log.Table.Find(listed.Row.Name) is not { IsBroken: true }
            ? seen.Subjects
            : null;

    /// <summary>What is remembered, or else a new reading.</summary>
    public async ValueTask<FeedStatistics[]> RecallAsync(ListedMachine listed, CancellationToken cancellation)
    {
        if (Remembered(listed) is { } remembered)
        {
            return remembered;
        }

        // Deleted machines leave their names behind.
        if (_seen.Count > 2L * quotas.MaxFeeds)
        {
            _seen.Clear();
        }

        FeedStatistics[] subjects = await ReadAsync(listed.Row.Name, cancellation);
        if (!subjects.Any(subject => subject.IsBroken == true || subject.Limits.Any(state => state.IsUnknown)))
        {
            _seen[listed.Row.Name] = (listed.Row.Id, listed.Revision, subjects);
        }

        return subjects;
    }

    /// <summary>Reads a machine under its lock, once it is up to date. One that is gone has no subjects.</summary>
    public async ValueTask<FeedStatistics[]> ReadAsync(string name, CancellationToken cancellation)
    {
        try
        {
            using Outcome read = await log.RunAsync(new ReadCommand([name]) { AcceptsBroken = true }, cancellation);
            return read.Machines[0] is { } machine && machine.Name == name ? FeedStatistics.Of(machine) : [];
        }
        catch (RejectedException refusal) when (log.IsCurrent && !log.IsStopping)
        {
            // One feed that cannot be loaded must hide neither the others' limits, nor that its own are unknown.
            return [FeedStatistics.Placeholder(name, refusal.Message)];
        }
    }
}
