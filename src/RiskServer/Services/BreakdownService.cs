using RiskGrpc.Core;
using RiskGrpc.Server.Books;
using RiskGrpc.Server.Log;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Queries;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Services;

/// <summary>Says who contributes to a node's risk.</summary>
internal sealed class BreakdownService(CommitLog log, SubjectReader reader, ServerLimits quotas)
{
    private const int MostPartsOnPage = 4000;

    // A few rows of losses, their sorted copy, and their dual weights.
    private const int BreakdownBytesPerScenario = 256;

    public async ValueTask<BreakdownResponse> BreakdownAsync(
        Caller caller, BreakdownRequest request, CancellationToken cancellation)
    {
        caller.RequireNode(Role.Read, request.Node, quotas);
        Measure measure = Expressions.ParseMeasure(request.Measure, "measure", quotas);
        if (measure.References is [var other, ..])
        {
            throw RejectedException.Invalid($"the measure refers to \"{other}\"; a breakdown reads only its own node");
        }

        string? after = Pages.Read(request.PageToken, "parts");
        int size = Pages.Size(request.PageSize, MostPartsOnPage);
        (NodeTable table, FeedView node) = await CaptureAsync(request.Node, cancellation);
        bool isLong = measure.NeedsPass(confidence: 0)
            || (table.ChildCount + 1) * (node.Count + BookSize.ValuesPerNode) > LongWork.SmallWindow;
        using Workspace? workspace = isLong
            ? await reader.ReserveAsync(caller, [], Effort.Quick, node.Count * BreakdownBytesPerScenario, cancellation)
            : null;
        Breakdown breakdown = isLong ? await LongWork.OnOwnThread(Work) : Work();
        BreakdownResponse response = breakdown.ToMessage(size);
        response.NextPageToken =
            breakdown.Parts.Count > size ? Pages.Token("parts", breakdown.Parts[size - 1].Name) : "";
        (response.BookId, response.Revision, response.PartCount) =
            (node.Id, (ulong)node.Revision, (ulong)table.ChildCount);
        return response;

        Breakdown Work() => table.Breakdown(measure, after, size + 1, cancellation);
    }

    private async ValueTask<(NodeTable, FeedView)> CaptureAsync(string name, CancellationToken cancellation)
    {
        using Outcome read = await log.ReadAsync(name, cancellation);
        if (read.Machines[0] is not LiveBook book || book.Find(name) is not { } path)
        {
            throw RejectedException.MissingNode(name);
        }

        LossBook state = book.State.Committed;
        BookNode? node = state.Nodes.Find(path);
        NodeTable table = node?.Children?.Count > LongWork.SmallWindow
            ? await LongWork.OnOwnThread(() => state.TableOf(node))
            : state.TableOf(node);
        return (table, book.CountsOf(state, path));
    }
}
