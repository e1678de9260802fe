using RiskGrpc.Core;
using RiskGrpc.Server.Model;

namespace RiskGrpc.Server.Queries;

/// <summary>A backtest whose settings have been checked.</summary>
internal sealed class PreparedBacktest
{
    private readonly uint _window;
    private readonly double _level;

    private PreparedBacktest(uint window, double level) => (_window, _level) = (window, level);

    /// <exception cref="RejectedException">The window or the level is out of range.</exception>
    public static PreparedBacktest Prepare(V1.BacktestRequest request)
    {
        if (request.Window == 0)
        {
            throw RejectedException.Invalid("window is 0, but a forecast needs at least 1 sample; 250 is usual");
        }

        Levels.Check(request.Level, "level");
        return new PreparedBacktest(request.Window, request.Level);
    }

    /// <summary>Takes O(T log n), so give it a snapshot.</summary>
    /// <exception cref="RejectedException">The feed is missing, has merged its samples, or has too few.</exception>
    public V1.BacktestResponse Run(in FeedView feed, CancellationToken cancellation)
    {
        SampleDistribution law = feed.Law ?? throw RejectedException.MissingFeed(feed.Name);
        SampleArrays samples = law.Samples()
            ?? throw RejectedException.OfFeed(RefusalKind.FailedPrecondition, feed.Name, law.WhyNoSamples!);
        if (samples.Losses.Length <= _window)
        {
            throw RejectedException.OfFeed(
                RefusalKind.FailedPrecondition,
                feed.Name,
                $"a backtest with a window of {_window:N0} needs more samples than that; there are {feed.Count:N0}");
        }

        BacktestResult result = Backtest.Run(samples, new(_level) { Window = (int)_window }, cancellation);
        if (result.Forecasts == 0)
        {
            throw RejectedException.OfFeed(RefusalKind.FailedPrecondition, feed.Name, result.Note!);
        }

        var response = new V1.BacktestResponse
        {
            Forecasts = (uint)result.Forecasts,
            Exceptions = (uint)result.Exceptions,
            Zone = Name(result.Zone),
            Kupiec = Translate(result.Kupiec),
            Christoffersen = Translate(result.Christoffersen),
            ConditionalCoverage = Translate(result.ConditionalCoverage),
            EValue = result.EValue!.Value,
            MaxEValue = result.MaxEValue!.Value,
            AlertLevel = (uint)result.AlertLevel,
            Note = result.Note ?? "",
            FeedId = feed.Id,
            Revision = (ulong)feed.Revision,
        };
        if (result.AcerbiSzekelyZ2 is { } z2)
        {
            response.AcerbiSzekelyZ2 = z2;
        }

        return response;
    }

    private static string Name(TrafficLightZone zone) => zone switch
    {
        TrafficLightZone.Green => "green",
        TrafficLightZone.Amber => "amber",
        _ => "red",
    };

    private static V1.LikelihoodRatio Translate(LikelihoodRatioTest test) =>
        new() { Statistic = test.Statistic, PValue = test.PValue };
}
