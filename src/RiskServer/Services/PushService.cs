using RiskGrpc.Server.Feeds;
using RiskGrpc.Server.Log;
using RiskGrpc.Server.Model;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Services;

/// <summary>Takes samples.</summary>
internal sealed class PushService(
    CommitLog log, FeedType feeds, SubjectReader reader, ServerLimits quotas, Counters counters, TimeProvider time)
{
    public PushSession OpenPush(Caller caller)
    {
        caller.Require(Role.Write);
        return new PushSession(new Appender(caller, feeds, quotas), log, reader, counters, time);
    }

    public async ValueTask<AppendResponse> AppendAsync(
        Caller caller, AppendRequest request, CancellationToken cancellation)
    {
        var push = new PushRequest { Batches = { request.Batches }, Query = request.Query };
        PushResponse response = await OpenPush(caller).PushAsync(push, more: false, cancellation, throwsRefusal: true);
        return new AppendResponse
        {
            Report = response.Report,
            Duplicate = response.Duplicate,
            FirstIndices = { response.FirstIndices },
            Breaches = { response.Breaches },
        };
    }
}
