using System.CommandLine;
using RiskGrpc.Cli.Output;
using RiskGrpc.V1;

namespace RiskGrpc.Cli.Commands;

/// <summary>Removes a limit.</summary>
internal sealed class LimitsDeleteCommand : ClientCommand
{
    private readonly Argument<string> _feed = SubjectArgument();
    private readonly Argument<string> _limit = new("LIMIT") { Description = "The limit's name." };
    private readonly Option<string> _reason = RecordOptions.Reason();

    public LimitsDeleteCommand()
        : base("delete", "Remove a limit. Its past events stay.") => Takes(_feed, _limit, _reason);

    protected override async Task RunAsync(Call call, CancellationToken cancellation)
    {
        var request = new DeleteLimitRequest
        {
            Feed = call.Get(_feed),
            Name = call.Get(_limit),
            Reason = call.Get(_reason) ?? "",
        };
        var response = await call.Client.Rpc.DeleteLimitAsync(request, cancellationToken: cancellation);
        call.Print(response, new Page().Line($"deleted limit \"{request.Name}\" of \"{request.Feed}\""));
    }
}
