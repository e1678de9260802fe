using System.CommandLine;
using RiskGrpc.Cli.Output;
using RiskGrpc.V1;

namespace RiskGrpc.Cli.Commands;

/// <summary>Adds or replaces a limit.</summary>
internal sealed class LimitsSetCommand : ClientCommand
{
    private readonly Argument<string> _feed = SubjectArgument();
    private readonly Argument<string> _measure = new("MEASURE") { Description = "A measure, such as 'es(0.975)'." };

    private readonly Argument<double> _threshold = new("THRESHOLD")
    {
        Description = "The limit is breached while the measure is above this.",
        CustomParser = Numbers.Parse,
    };

    private readonly Option<string> _name = new("--name")
    {
        HelpName = "NAME",
        Description = "The limit's name, which replaces any limit of that name. [default: the measure]",
    };

    private readonly Option<string> _reason = RecordOptions.Reason();

    public LimitsSetCommand()
        : base("set", "Add or replace a limit, and check it at once.") =>
        Takes(_feed, _measure, _threshold, _name, _reason);

    protected override async Task RunAsync(Call call, CancellationToken cancellation)
    {
        var limit = new Limit
        {
            Name = call.Get(_name) ?? "",
            Measure = call.Get(_measure),
            Threshold = call.Get(_threshold),
        };
        var response = await call.Client.SetLimitAsync(call.Get(_feed), limit, call.Get(_reason) ?? "", cancellation);
        call.Print(response.Status, LimitPages.Statuses([response.Status]));
    }
}
