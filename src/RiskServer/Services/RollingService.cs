using System.Runtime.CompilerServices;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Queries;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Services;

/// <summary>Streams the measures of a window that slides over a subject's samples.</summary>
internal sealed class RollingService(SubjectReader reader, ServerLimits quotas)
{
    public async IAsyncEnumerable<RollingResponse> Run(
        Caller caller, RollingRequest request, [EnumeratorCancellation] CancellationToken cancellation)
    {
        string name = request.Feed;
        caller.RequireNode(Role.Read, name, quotas);
        var rolling = new PreparedRolling(request, quotas);
        (IEnumerable<RollingResponse> responses, IDisposable? workspace) = await reader.ExportAsync(
            caller,
            name,
            machine => rolling.Parts((machine as ISubjects)?.View(name) ?? FeedView.Missing(name), cancellation),
            cancellation);
        using (workspace)
        using (IEnumerator<RollingResponse> parts = responses.GetEnumerator())
        {
            while (await ComputeAsync(caller, parts, cancellation))
            {
                yield return parts.Current;
            }
        }
    }

    // A permit for each response, so that a slow client holds none while it reads.
    private async Task<bool> ComputeAsync(
        Caller caller, IEnumerator<RollingResponse> parts, CancellationToken cancellation)
    {
        using Workspace permit = await reader.ReserveAsync(caller, [], Effort.Quick, ownBytes: 0, cancellation);
        return await LongWork.OnOwnThread(parts.MoveNext);
    }
}
