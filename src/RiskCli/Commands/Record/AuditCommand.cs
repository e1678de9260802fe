using System.CommandLine;
using RiskGrpc.Cli.Output;
using RiskGrpc.Files.Flags;
using RiskGrpc.V1;

namespace RiskGrpc.Cli.Commands;

/// <summary>`riskgrpc audit`: who changed what, and why.</summary>
internal sealed class AuditCommand : ClientCommand
{
    private readonly Option<string> _prefix = FormatFlags.Text(
        "--prefix", "TEXT", "Only the feeds, nodes and snapshots whose names start with this.");

    private readonly Option<long?> _since = Instants.Option(
        "--since", "Only the records from this time on, such as 2025-03-14 or 2025-03-14T17:00:00-04:00.");

    private readonly Option<long?> _until = Instants.Option("--until", "Only the records before this time.");
    private readonly Option<bool> _csv = RecordOptions.Csv();

    public AuditCommand()
        : base("audit", "Print who changed what and why, oldest first.") => Takes(_prefix, _since, _until, _csv);

    protected override async Task RunAsync(Call call, CancellationToken cancellation)
    {
        var wantsCsv = call.WantsCsv(_csv);
        var filter = new ListAuditRequest
        {
            Prefix = call.Get(_prefix) ?? "",
            SinceUnixNanos = call.Get(_since) ?? 0,
            UntilUnixNanos = call.Get(_until) ?? 0,
        };
        if (call.Get(_until) <= filter.SinceUnixNanos)
        {
            throw new UsageException($"--until must be after {(call.Get(_since) is null ? "1970" : "--since")}");
        }

        // The first page comes before any output, so that a refusal leaves nothing that looks like an empty record.
        await using var records = call.Client.ListAuditAsync(filter, cancellation).GetAsyncEnumerator(cancellation);
        var hasMore = await records.MoveNextAsync();
        if (wantsCsv)
        {
            call.Terminal.Out.Write(AuditPage.CsvHeader);
        }

        if (!hasMore)
        {
            call.Terminal.Warn(filter.CalculateSize() > 0 ? "no audit record matches" : "there are no audit records");
            return;
        }

        // Only a table needs all its rows at once, to align them.
        List<AuditRecord> rows = [];
        for (; hasMore; hasMore = await records.MoveNextAsync())
        {
            if (wantsCsv)
            {
                call.Terminal.Out.Write(AuditPage.CsvLine(records.Current));
            }
            else if (call.WantsJson)
            {
                call.Terminal.WriteJson(records.Current);
            }
            else
            {
                rows.Add(records.Current);
            }
        }

        if (rows.Count > 0)
        {
            call.Terminal.Write(AuditPage.Of(rows));
        }
    }
}
