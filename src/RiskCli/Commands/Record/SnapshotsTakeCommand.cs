using System.CommandLine;
using RiskGrpc.Cli.Output;

namespace RiskGrpc.Cli.Commands;

/// <summary>Stores a report for good.</summary>
internal sealed class SnapshotsTakeCommand : ClientCommand
{
    private readonly Argument<string> _name = new("NAME")
    {
        Description = "The snapshot's name, such as close/2025-03-14, which can never be used for another.",
    };

    private readonly Argument<string[]> _feeds = new("FEED")
    {
        Description = "The feeds and nodes to report.",
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly Option<long?> _at = RecordOptions.At();
    private readonly Option<string> _reason = RecordOptions.Reason();
    private readonly QueryOptions _query;

    public SnapshotsTakeCommand()
        : base("take", "Store a report and its feeds' limits for good. Run again, it prints the original.")
    {
        _query = new QueryOptions(this);
        Takes(_name, _feeds, _at, _reason);
    }

    protected override async Task RunAsync(Call call, CancellationToken cancellation)
    {
        var query = _query.Read(call.Arguments, call.Get(_feeds).Distinct(), call.Get(_at));
        var answer = await call.Client.TakeSnapshotAsync(call.Get(_name), query, call.Get(_reason) ?? "", cancellation);
        if (answer.Duplicate)
        {
            call.Terminal.Warn("this snapshot was taken before; these are its original figures");
        }

        call.Print(answer.Snapshot, SnapshotPages.Details(answer.Snapshot));
    }
}
