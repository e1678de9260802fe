using RiskGrpc.Server.Model;

namespace RiskGrpc.Server.Access;

/// <summary>A caller's right to be served, which can be withdrawn while its calls are open.</summary>
[System.Diagnostics.CodeAnalysis.SuppressMessage(
    "Design", "CA1001", Justification = "The source has no timer, and calls may still link to it after withdrawal.")]
internal sealed class Grant(Caller caller, byte[] hash)
{
    private readonly CancellationTokenSource _withdrawn = new();

    public Caller Caller => caller;

    public ReadOnlySpan<byte> Hash => hash;

    public CancellationToken Withdrawn => _withdrawn.Token;

    public void Withdraw() => _ = _withdrawn.CancelAsync();
}
