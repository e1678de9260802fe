using RiskGrpc.Core;
using RiskGrpc.Server.Model;

namespace RiskGrpc.Server.Queries;

/// <summary>A backtest whose settings have been checked.</summary>
internal sealed class PreparedBacktest
{
    /// <summary>So many take about 2 MB, which keeps a response within what a client accepts by default.</summary>
    private const int MostExceedances = 50_000;

    private readonly BacktestSettings _settings;

    private PreparedBacktest(BacktestSettings settings) => _settings = settings;

    public Effort Effort => Effort.Pass with { Each = size => Backtest.WorkOn(size, _settings) };

    /// <exception cref="RejectedException">A setting, the model or a forecast is out of range.</exception>
    public static PreparedBacktest Prepare(V1.BacktestRequest request, ServerLimits? quotas = null)
    {
        Levels.Check(request.Level, "level");
        var settings = new BacktestSettings(request.Level)
        {
            Window = int.CreateSaturating(request.Window),
            Last = int.CreateSaturating(request.Last),
            Model = request.Model.Length > 0 ? Expressions.ParseModel(request.Model, "model", quotas ?? new()) : null,
            VarForecasts = request.VarForecasts,
            EsForecasts = request.EsForecasts,
        };
        return settings.Fault is { } fault ? throw RejectedException.Invalid(fault) : new PreparedBacktest(settings);
    }

    /// <summary>Takes O(T log n), or a model for each forecast, so give it a snapshot.</summary>
    /// <exception cref="RejectedException">The feed is missing, has merged its samples, or has too few.</exception>
    public V1.BacktestResponse Run(in FeedView feed, CancellationToken cancellation)
    {
        SampleDistribution law = feed.Law ?? throw RejectedException.MissingFeed(feed.Name);
        SampleArrays samples = law.Samples() ?? throw Unfit(feed.Name, law.WhyNoSamples!);
        if (_settings.FaultOn(samples.Length) is { } fault)
        {
            throw Unfit(feed.Name, fault);
        }

        BacktestResult result = Backtest.Run(samples, _settings, cancellation);
        V1.BacktestResponse response = result.Forecasts > 0 ? Translate(result) : throw Unfit(feed.Name, result.Note!);
        (response.FeedId, response.Revision) = (feed.Id, (ulong)feed.Revision);
        return response;
    }

    private static RejectedException Unfit(string feed, string why) =>
        RejectedException.OfFeed(RefusalKind.FailedPrecondition, feed, why);

    private static V1.BacktestResponse Translate(BacktestResult result)
    {
        var response = new V1.BacktestResponse
        {
            Forecasts = (uint)result.Forecasts,
            Exceptions = (uint)result.Exceptions,
            Exceedances = { result.Exceedances.TakeLast(MostExceedances).Select(Translate) },
            Zone = Name(result.Zone),
            RecentForecasts = (uint)result.RecentForecasts,
            RecentExceptions = (uint)result.RecentExceptions,
            RecentZone = Name(result.RecentZone),
            Kupiec = Translate(result.Kupiec),
            Christoffersen = Translate(result.Christoffersen),
            ConditionalCoverage = Translate(result.ConditionalCoverage),
            AlertLevel = (uint)result.AlertLevel,
            Note = Notes.Join(
                result.Note,
                result.Exceptions > MostExceedances
                    ? $"only the last {MostExceedances:N0} exceptions are listed"
                    : null),
        };
        if (result is { AcerbiSzekelyZ2: { } z2, AcerbiSzekelyPValue: { } p })
        {
            (response.AcerbiSzekelyZ2, response.AcerbiSzekelyPValue) = (z2, p);
        }

        if (result is { EValue: { } latest, MaxEValue: { } greatest })
        {
            (response.EValue, response.MaxEValue) = (latest, greatest);
        }

        return response;
    }

    private static V1.Exceedance Translate(ExceededForecast exception)
    {
        var message = new V1.Exceedance
        {
            Index = (ulong)exception.Index,
            Loss = exception.Loss,
            Var = exception.ValueAtRisk,
        };
        if (exception.TimeUnixNanos is { } time)
        {
            message.TimeUnixNanos = time;
        }

        return message;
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
