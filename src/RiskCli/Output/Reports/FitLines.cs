using RiskGrpc.V1;

namespace RiskGrpc.Cli.Output;

/// <summary>What a report's models fitted or chose, each once however many measures share it.</summary>
internal static class FitLines
{
    public static IEnumerable<string> Of(Report report) => report.Feeds.SelectMany(feed =>
        feed.Fits.Concat(feed.Estimates.SelectMany(estimate => estimate.Fits))
            .Select(fit => $"{feed.Feed}, {fit.Model}: {string.Join(", ", Period(fit).Concat(Parameters(fit)))}")
            .Distinct());

    private static IEnumerable<string> Parameters(ModelFit fit) => fit.Parameters.Select(parameter =>
        $"{parameter.Key} "
        + (parameter.Key == "excesses" ? Formats.Count((long)parameter.Value) : Formats.Number(parameter.Value)));

    private static IEnumerable<string> Period(ModelFit fit)
    {
        if (fit is { HasFirstTimeUnixNanos: true, HasLastTimeUnixNanos: true })
        {
            yield return $"{Formats.DateOrTime(fit.FirstTimeUnixNanos)} to {Formats.DateOrTime(fit.LastTimeUnixNanos)}";
        }

        if (fit.HasFirstIndex)
        {
            yield return $"samples {Formats.Count(fit.FirstIndex)} to {Formats.Count(fit.LastIndex)}";
        }
    }
}
