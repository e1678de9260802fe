using System.CommandLine;
using RiskGrpc.Cli.Output;
using RiskGrpc.Files.Flags;

namespace RiskGrpc.Cli.Commands;

/// <summary>Lists snapshots.</summary>
internal sealed class SnapshotsListCommand : ClientCommand
{
    private readonly Option<string> _prefix = FormatFlags.Text(
        "--prefix", "TEXT", "Only snapshots whose names start with this.");

    private readonly Option<bool> _csv = RecordOptions.Csv();

    public SnapshotsListCommand()
        : base("list", "List the snapshots, by name.") => Takes(_prefix, _csv);

    protected override async Task RunAsync(Call call, CancellationToken cancellation)
    {
        var (prefix, wantsCsv) = (call.Get(_prefix) ?? "", call.WantsCsv(_csv));
        var snapshots = await call.Client.ListSnapshotsAsync(prefix, cancellation).ToListAsync(cancellation);
        if (wantsCsv)
        {
            call.Terminal.Out.Write(SnapshotCsv.List(snapshots));
        }
        else if (snapshots.Count > 0)
        {
            call.Print(snapshots, SnapshotPages.List(snapshots));
        }

        if (snapshots.Count == 0)
        {
            call.Terminal.Warn(prefix.Length > 0
                ? $"no snapshot's name starts with \"{prefix}\""
                : "there are no snapshots yet; `riskgrpc snapshots take NAME FEED` takes one");
        }
    }
}
