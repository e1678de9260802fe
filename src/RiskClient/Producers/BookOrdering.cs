using Grpc.Core;
using RiskGrpc.V1;

namespace RiskGrpc.Client.Producers;

/// <summary>Keeps the updates of each position of a book in order, through refusals and lost answers.</summary>
/// <remarks>
/// A refused update leaves no id. If its answer is lost it is judged again, and may then be accepted after a later one.
/// So an update is held back while an earlier one to any of its positions is unanswered.
/// </remarks>
internal sealed class BookOrdering : StreamProtocol<PushBookRequest, PushBookResponse>
{
    private readonly HashSet<string> _unanswered = [];
    private string _bookId = "";

    public override AsyncDuplexStreamingCall<PushBookRequest, PushBookResponse> Open(
        RiskService.RiskServiceClient rpc, CancellationToken cancellation) =>
        rpc.PushBook(cancellationToken: cancellation);

    public override Rejection? RejectionOf(PushBookResponse response) => response.Rejection;

    /// <summary>Ties an update to the book that took the earlier ones, so that a new book refuses it.</summary>
    public override void Admit(PushBookRequest request) =>
        request.BookId = request.BookId.Length > 0 ? request.BookId : _bookId;

    public override bool MaySend(PushBookRequest request) => !_unanswered.Overlaps(PathsOf(request));

    public override void Sending(PushBookRequest request, Query? query)
    {
        request.Query = query;
        _unanswered.UnionWith(PathsOf(request));
    }

    public override void Accepted(PushBookRequest request, PushBookResponse response)
    {
        _unanswered.ExceptWith(PathsOf(request));
        if (_bookId.Length == 0)
        {
            var nodes = response.Report?.Feeds.Where(
                node => $"{node.Feed}/".StartsWith($"{request.Book}/", StringComparison.Ordinal));
            _bookId = nodes?.FirstOrDefault()?.FeedId ?? "";
        }
    }

    public override void Failed(PushBookRequest request, Rejection? rejection) =>
        _unanswered.ExceptWith(PathsOf(request));

    public override void Rewound() => _unanswered.Clear();

    private static IEnumerable<string> PathsOf(PushBookRequest request) =>
        request.Positions.Select(position => position.Path).Concat(request.Remove).Concat(request.Close);
}
