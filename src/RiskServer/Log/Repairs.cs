using System.Collections.Concurrent;
using Microsoft.Extensions.Logging;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Storage;

namespace RiskGrpc.Server.Log;

/// <summary>Takes a machine whose state has failed out of service, and loads it again from its log.</summary>
internal sealed class Repairs(CommitLog log, Store? store, TimeProvider time, ILogger logger, CancellationToken stop)
{
    private static readonly TimeSpan LongestPause = TimeSpan.FromSeconds(30);

    private readonly ConcurrentDictionary<StateMachine, bool> _broken = [];

    /// <summary>How many machines are out of service now.</summary>
    public int Count => _broken.Count(pair => !pair.Key.IsDropped);

    public static string Problem(StateMachine machine) =>
        $"{machine} failed in memory and is being loaded again";

    public static RejectedException Refusal(StateMachine machine) => new(
        new Refusal(RefusalKind.Unavailable, $"{Problem(machine)}; nothing was stored, so try again later")
        {
            Subject = machine.Name,
        });

    /// <summary>The caller holds the machine's lock.</summary>
    public void Break(StateMachine machine, Exception cause)
    {
        if (machine.IsBroken)
        {
            return;
        }

        // It stays charged, which keeps the room that it needs to come back.
        machine.IsBroken = true;
        machine.Unload();
        _broken[machine] = true;
        logger.MachineBroken(machine.Name, cause);

        // Watchers read again and fail, where otherwise their silence would pass for "no change".
        log.Table.Changes.Raise(machine);
        log.Table.Events.Raise(machine);
        if (store is not null)
        {
            _ = Task.Run(() => RepairAsync(machine));
        }
    }

    private async Task RepairAsync(StateMachine broken)
    {
        for (TimeSpan pause = CommitLog.RetryDelay; !broken.IsDropped && !stop.IsCancellationRequested;)
        {
            try
            {
                await TryRepairAsync(broken);
            }
            catch (Exception error) when (!stop.IsCancellationRequested)
            {
                logger.RepairFailing(broken.Name, error.Message);
                await Task.Delay(pause, time, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                pause = pause * 2 < LongestPause ? pause * 2 : LongestPause;
            }
        }

        _broken.TryRemove(broken, out _);
    }

    private async Task TryRepairAsync(StateMachine broken)
    {
        // A commit that was decided before the break must be in the store before that is read. None comes later.
        await ChangeAsync(broken, _ => { });
        StateMachine? loaded = await log.LoadAsync(broken.Name);
        if (!broken.HasLog)
        {
            broken.Outbox.Stored(long.MaxValue, null);
        }

        await ChangeAsync(broken, draft =>
        {
            draft.Replacement = loaded?.Id == broken.Id ? loaded : throw new RejectedException(
                RefusalKind.Unavailable, "the store no longer has it");
            draft.Write.ForgetHistory = !broken.HasLog;
        });
        if (loaded is not null && log.Table.Find(broken.Name) == loaded)
        {
            log.Checkpoints.Schedule(loaded);
            logger.MachineRepaired(broken.Name);
        }
    }

    private async Task ChangeAsync(StateMachine broken, Action<Draft> change)
    {
        var command = new ChangeCommand(broken.Name, Decide)
        {
            IsBackground = true,
            IsUrgent = true,
            TakesLock = false,
            AcceptsBroken = true,
        };
        (await log.RunAsync(command)).Dispose();

        void Decide(Plan plan, Draft? draft)
        {
            if (draft?.Machine == broken)
            {
                change(draft);
            }
        }
    }
}
