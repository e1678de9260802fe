using RiskGrpc.Server.Storage;
using RiskGrpc.Server.Storage.Records;

namespace RiskGrpc.Server.Log;

/// <summary>The kinds of state machine that a server knows.</summary>
internal sealed class MachineTypes(params MachineType[] types)
{
    public bool AnyOwnsSubtree { get; } = types.Any(type => type.OwnsSubtree);

    public bool OwnsSubtree(MachineKind kind) => types.Any(type => type.Kind == kind && type.OwnsSubtree);

    /// <exception cref="InvalidDataException">The kind is not known.</exception>
    public LogReader<StateMachine> BeginReplay(StoredMachine stored) =>
        types.FirstOrDefault(type => type.Kind == stored.Row.Kind)?.BeginReplay(stored)
        ?? throw new InvalidDataException($"\"{stored.Row.Name}\" is of the unknown kind {(int)stored.Row.Kind}");

    /// <summary>Rebuilds a machine in order to copy it into a shared store.</summary>
    public LogReader<CopiedMachine> BeginCopy(StoredMachine stored) => new Copy(BeginReplay(stored), stored.Row);

    private sealed class Copy(LogReader<StateMachine> replay, MachineRow row) : LogReader<CopiedMachine>
    {
        public override void AddPiece(Piece piece) => replay.AddPiece(piece);

        public override void Add(LogEntry row) => replay.Add(row);

        public override CopiedMachine Finish()
        {
            StateMachine machine = replay.Finish();
            var listed = new ListedMachine(
                row with { Settings = machine.EncodeSettings(withLog: true) },
                machine.Position.Revision,
                machine.Metadata.Total,
                machine.Metadata.HasLimits);
            return new CopiedMachine(listed, machine.Position.Stamp, machine.Type.OwnsSubtree, machine.HasLog);
        }
    }
}
