using RiskGrpc.V1;
using Spectre.Console;

namespace RiskGrpc.Cli.Output;

/// <summary>A backtest as people read it.</summary>
internal static class BacktestPage
{
    private const int MostListed = 10;

    public static Page Of(BacktestRequest request, BacktestResponse result)
    {
        var (forecasts, level) = (Formats.Count(result.Forecasts + 0L), Formats.Exact(request.Level));
        var source = request.VarForecasts.Count > 0 ? "as reported"
            : $"each from {Formats.Count(request.Window + 0L)} samples"
                + (request.Model.Length > 0 ? $" under {request.Model}" : "");
        var page = new Page()
            .Line($"{request.Feed}: {forecasts} forecasts at {level}, {source}")
            .Line(Count("exceptions", result.Exceptions, result.Forecasts, request.Level, result.Zone));
        if (result.RecentForecasts > 0 && result.RecentForecasts < result.Forecasts)
        {
            page.Line(Count(
                $"in the last {result.RecentForecasts}, as a regulator counts",
                result.RecentExceptions, result.RecentForecasts, request.Level, result.RecentZone));
        }

        page.Gap().Add(Tests(result)).Add(Exceedances(result));
        return result.Note.Length > 0 ? page.Gap().Line(Cell.Faint(result.Note)) : page;
    }

    private static Cell[] Count(string title, uint exceptions, uint forecasts, double level, string zone)
    {
        var expected = Formats.Number(Math.Round(forecasts * (1 - level), 2));
        var colour = zone switch { "green" => Color.Green, "amber" => Color.Yellow, _ => Color.Red };
        return [$"{title}: {Formats.Count(exceptions + 0L)}, expected {expected}; zone: ", Cell.Strong(zone, colour)];
    }

    private static TextTable Tests(BacktestResponse result)
    {
        var alert = !result.HasMaxEValue ? "" : result.AlertLevel > 0 ? $"alert at {result.AlertLevel}" : "no alert";
        return new TextTable().Text("test").Numbers("statistic", "p-value").Text("asks")
            .Row(Ratio("Kupiec", result.Kupiec, "do exceptions come at the right rate?"))
            .Row(Ratio("Christoffersen", result.Christoffersen, "do they come independently?"))
            .Row(Ratio("conditional coverage", result.ConditionalCoverage, "both together"))
            .Row(
                "Acerbi-Székely Z2",
                Formats.Number(result.HasAcerbiSzekelyZ2, result.AcerbiSzekelyZ2),
                Formats.Number(result.HasAcerbiSzekelyPValue, result.AcerbiSzekelyPValue),
                "is ES too low?")
            .Row("e-value", Formats.Number(result.HasEValue, result.EValue), "", "is ES too low? (above 1)")
            .Row("largest e-value", Formats.Number(result.HasMaxEValue, result.MaxEValue), "", alert);
    }

    private static Page Exceedances(BacktestResponse result)
    {
        var latest = result.Exceedances.TakeLast(MostListed).ToList();
        if (latest.Count == 0)
        {
            return new Page();
        }

        var hasTimes = latest.Exists(exception => exception.HasTimeUnixNanos);
        var table = new TextTable().Text(hasTimes ? ["exception on"] : []).Numbers("sample", "loss", "VaR");
        foreach (var exception in latest)
        {
            Cell time = exception.HasTimeUnixNanos ? Formats.DateOrTime(exception.TimeUnixNanos) : Formats.Absent;
            table.Row(
            [
                .. hasTimes ? [time] : Array.Empty<Cell>(),
                Formats.Count(exception.Index), Formats.Number(exception.Loss), Formats.Number(exception.Var),
            ]);
        }

        var page = new Page().Line().Add(table);
        return result.Exceptions > latest.Count
            ? page.Line(Cell.Faint($"These are the latest {latest.Count} exceptions; --json lists the others too."))
            : page;
    }

    private static Cell[] Ratio(string name, LikelihoodRatio test, string question) =>
        [name, Formats.Number(test.Statistic), Formats.Number(test.PValue), question];
}
