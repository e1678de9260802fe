using System.CommandLine;
using RiskGrpc.Cli.Output;
using RiskGrpc.V1;

namespace RiskGrpc.Cli.Commands;

/// <summary>Prints a feed's corrections.</summary>
internal sealed class AmendmentsCommand : ClientCommand
{
    private readonly Argument<string?> _feed = RecordOptions.FeedUnlessDeleted();
    private readonly Option<string> _deletedId = RecordOptions.DeletedId();

    public AmendmentsCommand()
        : base("amendments", "Print the audit record of a feed's corrections, oldest first.") =>
        Takes(_feed, _deletedId);

    protected override async Task RunAsync(Call call, CancellationToken cancellation)
    {
        var (feed, deletedId) = RecordOptions.ReadFeed(call.Arguments, _feed, _deletedId);
        var request = new ListAmendmentsRequest { Feed = feed, DeletedFeedId = deletedId, PageSize = 500 };
        var amendments = new List<Amendment>();
        do
        {
            var page = await call.Client.Rpc.ListAmendmentsAsync(request, cancellationToken: cancellation);
            amendments.AddRange(page.Amendments);
            request.PageToken = page.NextPageToken;
        }
        while (request.PageToken.Length > 0);

        if (amendments.Count > 0)
        {
            call.Print(amendments, AmendmentPage.Of(amendments));
        }
        else
        {
            call.Terminal.Warn($"{(deletedId.Length > 0 ? "the deleted feed" : $"feed \"{feed}\"")} has no amendments");
        }
    }
}
