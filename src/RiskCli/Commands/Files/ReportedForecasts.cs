using RiskGrpc.Cli.Output;
using RiskGrpc.Files.Input;
using RiskGrpc.V1;

namespace RiskGrpc.Cli.Commands;

/// <summary>The VaR and ES that a file gives beside each loss.</summary>
internal static class ReportedForecasts
{
    /// <summary>
    /// Adds those from the first row that has a VaR. A later gap is refused, since leaving out the days without a
    /// figure could leave out the bad ones.
    /// </summary>
    /// <param name="request">The request that gets them.</param>
    /// <param name="column">The samples, with their lines.</param>
    /// <param name="names">The column of VaR, and then that of ES if there is one.</param>
    /// <param name="origin">The file.</param>
    /// <param name="terminal">Takes a remark.</param>
    public static void AddTo(
        BacktestRequest request, ColumnSamples column, string[] names, Origin origin, Terminal terminal)
    {
        var rows = column.Forecasts.Zip(column.Lines).SkipWhile(row => double.IsNaN(row.First[0])).ToList();
        if (rows.Count == 0)
        {
            throw origin.Fault($"there are no forecasts in {Origin.Quote(names[0])}");
        }

        foreach (var (forecasts, line) in rows)
        {
            if (Array.FindIndex(forecasts, double.IsNaN) is var gap and >= 0)
            {
                throw origin.Fault(
                    line,
                    $"the forecast in {Origin.Quote(names[gap])} is missing; --skip-lines {line} leaves the row out");
            }

            request.VarForecasts.Add(forecasts[0]);
            request.EsForecasts.AddRange(forecasts[1..]);
        }

        if (column.Count > rows.Count)
        {
            terminal.Warn(
                $"the forecasts start on {origin.At(rows[0].Second)}, so the "
                + $"{Origin.Count(column.Count - rows.Count, "sample")} before that went unscored");
        }
    }
}
