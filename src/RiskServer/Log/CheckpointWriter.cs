using System.Threading.Channels;
using Microsoft.Extensions.Logging;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Storage;

namespace RiskGrpc.Server.Log;

/// <summary>
/// Stores machines' limit events and checkpoints in the background. It has one small slice in the commit queue at a
/// time, so that writes never wait long behind it, however many machines are due at once.
/// </summary>
internal sealed class CheckpointWriter(CommitLog log, EngineOptions options, ILogger logger)
{
    private const int SliceMachines = 64;
    private const int SliceEvents = 256;
    private const int SliceBytes = 256 << 10;

    private readonly Channel<StateMachine> _due = Channel.CreateUnbounded<StateMachine>(new() { SingleReader = true });

    /// <summary>Sees to it that the machine's outbox is stored, however often that fails.</summary>
    public void Schedule(StateMachine machine)
    {
        if (machine.Outbox.TryClaim())
        {
            _due.Writer.TryWrite(machine);
        }
    }

    /// <summary>Stores the machine's outbox, at least as it is up to a revision that has been applied.</summary>
    public async Task FlushAsync(StateMachine machine, long revision)
    {
        do
        {
            await SaveAsync([new Part(machine)]);
        }
        while (machine.Outbox.StoredThrough < revision && !machine.IsBroken);
    }

    /// <summary>Stores what is due, until that fails.</summary>
    public async Task RunAsync(CancellationToken stop)
    {
        while (await _due.Reader.WaitToReadAsync(stop))
        {
            List<StateMachine> machines = [];
            try
            {
                await SaveAsync(TakeSlice(machines)).WaitAsync(stop);
            }
            catch (Exception error) when (!stop.IsCancellationRequested)
            {
                machines.ForEach(machine =>
                    machine.Outbox.Failure = error is StoreException ? error.Message : "see the server's log");

                // The committer has logged a failure of the store.
                if (error is not (RejectedException or StoreException))
                {
                    logger.BackgroundWorkCrashed(error);
                }

                await Task.Delay(CommitLog.RetryDelay, options.Time, stop);
            }
            finally
            {
                foreach (StateMachine machine in machines.Where(one => IsWanted(one) && !one.Outbox.TryRelease()))
                {
                    _due.Writer.TryWrite(machine);
                }
            }
        }
    }

    // A deleted machine's events are kept. One that was only let go gives them again when it is loaded.
    private static bool IsWanted(StateMachine machine) => !machine.IsDropped || machine.IsDeleted;

    private List<Part> TakeSlice(List<StateMachine> machines)
    {
        List<Part> parts = [];
        (long events, long bytes) = (0, 0);
        while (parts.Count < SliceMachines && events < SliceEvents && bytes < SliceBytes
            && _due.Reader.TryRead(out StateMachine? machine))
        {
            if (machine.IsDeleted)
            {
                machine.Outbox.ForgoCheckpoint();
            }

            if (IsWanted(machine))
            {
                machines.Add(machine);
                parts.Add(new Part(machine, machine.Outbox.PeekPiece()));
                bytes += parts[^1].Piece?.Data.Length ?? 0;
                events += parts[^1].Content.Events.Length;
                bytes += parts[^1].Content.Checkpoint?.Value.Data.Length ?? 0;
            }
        }

        return parts;
    }

    private async Task SaveAsync(List<Part> parts)
    {
        parts.RemoveAll(part => part is { Content: ([], null), Piece: null });
        if (parts.Any(part => part.Content.Events.Length > 0))
        {
            options.Faults?.Invoke(FaultPoint.BeforeBreachStore);
        }

        if (parts.Any(part => part.Content.Checkpoint?.Value is not null))
        {
            options.Faults?.Invoke(FaultPoint.BeforeTrim);
        }

        if (parts.Count > 0)
        {
            (await log.RunAsync(
                new SaveCommand(parts) { IsBackground = true, TakesLock = false, AcceptsBroken = true }))
                .Dispose();
        }

        foreach (Part part in parts)
        {
            (RevisionEvents[] events, Lazy<EncodedCheckpoint>? checkpoint) = part.Content;
            part.Machine.Outbox.Stored(events is [.., var last] ? last.Revision : 0, checkpoint);
            if (part.Piece is not null)
            {
                part.Machine.Outbox.PieceStored();
            }

            if (events.Length > 0)
            {
                log.Table.Events.Raise(part.Machine);
            }
        }
    }

    private sealed record Part(StateMachine Machine, EncodedPiece? Piece = null)
    {
        public (RevisionEvents[] Events, Lazy<EncodedCheckpoint>? Checkpoint) Content { get; } = Machine.Outbox.Peek();
    }

    private sealed class SaveCommand(List<Part> parts)
        : Command([.. parts.Select(part => part.Machine.Name)], parts.Count)
    {
        public override bool NeedsStore => true;

        public override void Decide(Plan plan)
        {
            foreach (Part part in parts)
            {
                if (plan.IsDeleted(part.Machine))
                {
                    plan.AddLastEvents(part.Machine, part.Content.Events);
                }

                // A machine whose history a failover took back has nothing to say.
                else if (plan.Open(part.Machine.Name) is { } draft && draft.Machine == part.Machine)
                {
                    draft.Write.Events.AddRange(part.Content.Events);
                    draft.Write.Piece ??= part.Piece;
                    if (part.Content.Checkpoint?.Value is { } checkpoint
                        && checkpoint.Revision > (draft.Write.Checkpoint?.Revision ?? 0))
                    {
                        draft.Write.Checkpoint = checkpoint;
                    }
                }
            }
        }
    }
}
