using Microsoft.Extensions.Logging.Abstractions;
using RiskGrpc.Server.Log;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Storage;
using RiskGrpc.Server.Storage.Records;

namespace RiskGrpc.Server.Tests.Log;

/// <summary>
/// The least state machine that is no feed: a sum that must never pass a cap. The sum is in its state and not in its
/// metadata, so each addition needs the state before its commit, as a risk value would.
/// </summary>
internal sealed class CappedSum(long id, string name) : StateMachine(Kind, id, name, Nothing)
{
    private static readonly MachineType Kind = new SumType();
    private static readonly Metadata Nothing = new NoMetadata();

    public List<long> Terms { get; } = [];

    public override string PublicId => Name;

    public override long WorkPerEntry => 0;

    public override Usage Usage => default;

    public static Task<CommitLog> OpenLogAsync(EngineOptions options, Counters counters) =>
        CommitLog.OpenAsync(options, new MachineTypes(Kind), counters, NullLogger.Instance, default);

    public static ChangeCommand Create(string name) => new(name, (plan, draft) => plan.Create(
        draft is null && plan.FindBeneath(name) is null
            ? new CappedSum(NewId(), name)
            : throw new RejectedException(RefusalKind.AlreadyExists, "the name is taken")));

    public override byte[] EncodeSettings(bool withLog = false) => [0];

    public override Func<Checkpoint>? CheckpointIfDue() => null;

    public override void Unload() => Terms.Clear();

    protected override Entry Decode(Metadata before, LogEntry stored) =>
        new Term(stored.Change.FirstIndex) { After = before };

    protected override RevisionEvents? Apply(Entry entry)
    {
        Terms.Add(((Term)entry).Value);
        return null;
    }

    public sealed class Add(string name, long value, long cap) : TentativeCommand<CappedSum>([name])
    {
        public override long Size => 1;

        protected override Entry? Evaluate(CappedSum machine, IReadOnlyList<Entry> ahead, long now) =>
            machine.Terms.Sum() + ahead.Sum(entry => ((Term)entry).Value) + value <= cap
                ? new Term(value) { After = Nothing }
                : throw new RejectedException(RefusalKind.FailedPrecondition, "over the cap");

        protected override RejectedException Missing() => new(RefusalKind.NotFound, "no such sum");
    }

    private sealed record NoMetadata : Metadata;

    private sealed class Term(long value) : Entry
    {
        public long Value => value;

        public override long Size => 1;

        public override ChangeKind Kind => ChangeKind.Samples;

        public override Change ToRecord() => new() { FirstIndex = value };
    }

    private sealed class SumType : MachineType
    {
        public override MachineKind Kind => (MachineKind)99;

        public override bool OwnsSubtree => true;

        public override Replay BeginReplay(StoredMachine stored) =>
            new SumReplay(new CappedSum(stored.Row.Id, stored.Row.Name), stored);
    }

    private sealed class SumReplay(CappedSum sum, StoredMachine stored) : Replay(sum, stored)
    {
        private readonly CappedSum _sum = sum;

        protected override void RestoreOld(LogEntry row, bool isFirst) =>
            throw new InvalidDataException("no checkpoints");

        protected override Metadata RestoreCheckpoint() => Nothing;

        protected override void Restore(Entry entry) => _sum.Apply(entry);

        protected override void EndBulk(bool isLast)
        {
        }
    }
}
