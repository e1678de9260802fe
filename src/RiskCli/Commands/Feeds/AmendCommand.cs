using System.CommandLine;
using Grpc.Core;
using RiskGrpc.Cli.Output;
using RiskGrpc.V1;

namespace RiskGrpc.Cli.Commands;

/// <summary>Corrects one sample.</summary>
internal sealed class AmendCommand : ClientCommand
{
    private readonly Argument<string> _feed = FeedArgument();

    private readonly Argument<ulong> _index = new("INDEX")
    {
        Description = "The sample's position among all that the feed has accepted, from 0.",
    };

    private readonly Option<double?> _loss = Numbers.Option("--loss", "X", "The new loss.");
    private readonly Option<double?> _weight = Numbers.Option("--weight", "W", "The new weight.");
    private readonly Option<string> _state = new("--state") { HelpName = "NAME", Description = "The new state." };
    private readonly Option<double?> _background = Numbers.Option("--background", "Y", "The new background loss.");
    private readonly Option<bool> _void = new("--void") { Description = "Void the sample: it stays, with weight 0." };

    private readonly Option<string> _reason = RecordOptions.Reason();

    private readonly Option<string> _id = new("--id")
    {
        HelpName = "ID",
        Description = "A unique name for this correction, so that running it again changes nothing. [default: random]",
    };

    public AmendCommand()
        : base("amend", "Replace or void one sample, and keep an audit record.") =>
        Takes(_feed, _index, _loss, _weight, _state, _background, _void, _reason, _id);

    protected override async Task RunAsync(Call call, CancellationToken cancellation)
    {
        var request = RequestOf(call);
        try
        {
            var response = await call.Client.AmendAsync(request, cancellation);
            var page = AmendmentPage.Of([response.Amendment]);
            if (response.Duplicate)
            {
                call.Terminal.Warn("this correction was made before; nothing changed");
            }
            else if (response.Amendment is { Voided: false, NewValue.Weight: 0 } && call.Get(_weight) is null)
            {
                call.Terminal.Warn("the sample has weight 0; --weight makes it count again");
            }

            call.Print(response, page.Add(LimitPages.Events(response.Breaches, request.Feed, withCauses: false)));
        }
        catch (RpcException failure) when (failure.StatusCode == StatusCode.Unavailable)
        {
            throw new CommandException(
                $"{failure.Status.Detail}\nRun it again with --id {request.AmendmentId}, and it will count once.");
        }
    }

    private AmendRequest RequestOf(Call call)
    {
        var replacement = new Replacement();
        if (call.Get(_loss) is { } loss)
        {
            replacement.Loss = loss;
        }

        if (call.Get(_weight) is { } weight)
        {
            replacement.Weight = weight;
        }

        if (call.Get(_state) is { } state)
        {
            replacement.State = state;
        }

        if (call.Get(_background) is { } background)
        {
            replacement.Background = background;
        }

        var request = new AmendRequest
        {
            Feed = call.Get(_feed),
            Index = call.Get(_index),
            AmendmentId = call.Get(_id) ?? Guid.NewGuid().ToString("N")[..12],
            Reason = call.Get(_reason) ?? "",
            Replacement = replacement,
        };
        if (call.Get(_void) == (replacement.CalculateSize() > 0))
        {
            throw new UsageException("give either --void or a new --loss, --weight, --state or --background");
        }

        if (call.Get(_void))
        {
            request.VoidSample = true;
        }

        return request;
    }
}
