using RiskGrpc.Server.Log;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Queries;
using RiskGrpc.Server.Storage;
using RiskGrpc.Server.Storage.Records;

namespace RiskGrpc.Server.Services;

/// <summary>
/// Reads subjects as they were at an earlier instant. It rebuilds each machine from the nearest checkpoint, apart from
/// the live one, so it holds up no writer.
/// </summary>
internal sealed class PastReader(CommitLog log)
{
    // A sample takes 8 bytes in a record, and about so many times that in a window with its tree.
    private const int BytesPerStoredByte = 6;

    // A change that was accepted longer ago than this has been committed, or has failed.
    private const long SettledNanos = 60_000_000_000;

    /// <param name="caller">Who asks.</param>
    /// <param name="names">The subjects.</param>
    /// <param name="instant">When.</param>
    /// <param name="withLimits">Whether the machines' limits must stand as they did then.</param>
    /// <param name="workspace">The permit and the memory for the work.</param>
    /// <param name="cancellation">Gives up.</param>
    /// <returns>The machine of each name, which nobody else has.</returns>
    public async Task<StateMachine[]> RebuildAsync(
        Caller caller, string[] names, long instant, bool withLimits, Workspace workspace,
        CancellationToken cancellation)
    {
        long now = log.Now;
        if (instant > now)
        {
            throw new RejectedException(
                RefusalKind.OutOfRange,
                $"{Clock.Format(instant)} is in the future; the server's clock says {Clock.Format(now)}");
        }

        var meter = new ReadMeter(workspace, cancellation);
        Dictionary<string, StateMachine> rebuilt = [];
        var machines = new StateMachine[names.Length];
        for (int i = 0; i < names.Length; i++)
        {
            string owner = await FindOwnerAsync(caller, names[i], cancellation);
            if (!rebuilt.TryGetValue(owner, out machines[i]!))
            {
                await (instant > now - SettledNanos ? AwaitCommitsAsync(owner, cancellation) : Task.CompletedTask);
                Past<StateMachine> past = await log
                    .LoadPastAsync(owner, instant, withLimits, replay => new Metered(replay, meter)).OrUnavailable();
                rebuilt[owner] = machines[i] = past.Machine ?? throw OutOfReach(names[i], instant, past.Earliest);
                meter.Finished(machines[i].Usage.Bytes);
            }
        }

        return machines;
    }

    private static RejectedException OutOfReach(string name, long instant, long? earliest) => RejectedException.OfFeed(
        RefusalKind.OutOfRange,
        name,
        earliest is { } first
            ? $"its history does not reach {Clock.Format(instant)}; the earliest instant is {Clock.Format(first)} "
                + $"({first})"
            : "it keeps no history, so it cannot be read as of an instant; a feed can be given the setting history "
                + "at any time, but a book only when it is created");

    private async Task<string> FindOwnerAsync(Caller caller, string name, CancellationToken cancellation)
    {
        using Outcome read = await log.ReadAsync(name, cancellation);
        caller.RequireOwned(name, read.Machines[0]);
        return read.Machines[0]?.Name ?? throw RejectedException.MissingFeed(name);
    }

    // A change that has its time and is still on its way to the store would alter the answer afterwards.
    private async Task AwaitCommitsAsync(string name, CancellationToken cancellation) =>
        (await log.ChangeAsync(new(name, (_, _) => { }) { IsUrgent = true, TakesLock = false }, cancellation))
            .Dispose();

    /// <summary>Takes memory from the budget ahead of what is read, since a past window may be of any size.</summary>
    private sealed class ReadMeter(Workspace workspace, CancellationToken cancellation)
    {
        private long _finished, _reading, _required;

        public void Count(int storedBytes)
        {
            cancellation.ThrowIfCancellationRequested();
            _reading += (long)storedBytes * BytesPerStoredByte;
            if (_finished + _reading > _required)
            {
                workspace.Require(_required = _finished + _reading + (_reading / 4));
            }
        }

        public void Finished(long heldBytes) => (_finished, _reading) = (_finished + heldBytes, 0);
    }

    private sealed class Metered(LogReader<StateMachine> replay, ReadMeter meter) : LogReader<StateMachine>
    {
        public override void AddPiece(Piece piece)
        {
            meter.Count(piece.CalculateSize());
            replay.AddPiece(piece);
        }

        public override void Add(LogEntry row)
        {
            meter.Count(row.Change.CalculateSize());
            replay.Add(row);
        }

        public override StateMachine Finish() => replay.Finish();
    }
}
