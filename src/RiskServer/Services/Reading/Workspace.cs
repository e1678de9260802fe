using RiskGrpc.Server.Model;

namespace RiskGrpc.Server.Services;

/// <summary>What one piece of long work holds: a permit to run, and a share of the memory budget.</summary>
/// <param name="budget">The budget.</param>
/// <param name="permit">The permit.</param>
/// <param name="lease">The share so far.</param>
/// <param name="ownBytes">How much of it is for the work's own data, and not for stored subjects.</param>
internal sealed class Workspace(MemoryBudget budget, IDisposable permit, MemoryBudget.Lease lease, long ownBytes = 0)
    : IDisposable
{
    private readonly List<MemoryBudget.Lease> _leases = [lease];

    /// <summary>Makes sure of so many bytes for stored subjects, which may have grown while it waited.</summary>
    /// <exception cref="RejectedException">They are not free now.</exception>
    public void Require(long bytes)
    {
        if (ownBytes + bytes - _leases.Sum(held => held.Bytes) is > 0 and var lacking)
        {
            _leases.Add(budget.TryLease(lacking) ?? throw budget.RefuseRead(ownBytes + bytes));
        }
    }

    public void Dispose()
    {
        _leases.ForEach(held => held.Dispose());
        permit.Dispose();
    }
}
