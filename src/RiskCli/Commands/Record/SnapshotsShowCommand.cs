using System.CommandLine;
using RiskGrpc.Cli.Output;
using RiskGrpc.Files.Flags;

namespace RiskGrpc.Cli.Commands;

/// <summary>Shows a snapshot, or its change from another.</summary>
internal sealed class SnapshotsShowCommand : ClientCommand
{
    private readonly Argument<string> _name = new("NAME") { Description = "The snapshot's name." };

    private readonly Option<string> _versus = FormatFlags.Text(
        "--versus", "NAME", "Also show this snapshot's figures, and the change from them.");

    private readonly Option<bool> _csv = RecordOptions.Csv();

    public SnapshotsShowCommand()
        : base("show", "Show a snapshot as it was issued, or beside another.") => Takes(_name, _versus, _csv);

    protected override async Task RunAsync(Call call, CancellationToken cancellation)
    {
        var wantsCsv = call.WantsCsv(_csv);
        var snapshot = await call.Client.GetSnapshotAsync(call.Get(_name), cancellation);
        var versus = call.Get(_versus) is { } name ? await call.Client.GetSnapshotAsync(name, cancellation) : null;
        var changes = versus is null ? null : FigureChange.Between(snapshot, versus);
        if (wantsCsv)
        {
            call.Terminal.Out.Write(changes is null ? SnapshotCsv.Figures(snapshot) : SnapshotCsv.Changes(changes));
        }
        else if (changes is null)
        {
            call.Print(snapshot, SnapshotPages.Details(snapshot));
        }
        else
        {
            call.Print(changes.Select(change => change.ToJson()), SnapshotPages.Changes(snapshot, versus!, changes));
        }
    }
}
