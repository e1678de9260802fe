using RiskGrpc.Server.Model;

namespace RiskGrpc.Server.Log;

/// <summary>What a command came to. It holds its machines' locks until it is disposed.</summary>
/// <param name="Names">The command's subjects.</param>
/// <param name="Machines">The machine of each, just after the command; null where there is none.</param>
/// <param name="Events">The limit events that the command caused.</param>
/// <param name="Lock">The locks.</param>
internal readonly record struct Outcome(
    string[] Names, StateMachine?[] Machines, IReadOnlyList<LimitCrossing> Events, MachineLock Lock) : IDisposable
{
    public void Dispose() => Lock.Dispose();
}
