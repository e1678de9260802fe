using System.IO.Compression;
using System.Text;
using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using RiskGrpc.Server.Access;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Services;

namespace RiskGrpc.Server.Metrics;

/// <summary>
/// Answers Prometheus. OpenTelemetry writes the server's totals. The series of feeds are written here, afresh for each
/// key: an exporter has one view for everybody, a fixed number of series, and never forgets a deleted feed's.
/// </summary>
internal static partial class MetricsScrape
{
    private const string OpenMetrics = "application/openmetrics-text";
    private const string PlainText = "text/plain; version=0.0.4; charset=utf-8";

    public static async Task ServeAsync(HttpContext context)
    {
        var call = RiskCall.Of(context);
        var asked = ScrapeRequest.Read(context.Request, call.Caller, call.Engine.Quotas);
        var measures = new ScrapedMeasures(call.Engine, call.Caller, asked);

        // A scrape that timed out would lose every series. So what is slow is left out, with a third of the time spare.
        IReadOnlyList<FeedStatistics> feeds;
        using (CancellationTokenSource forFeeds = After(call, asked.Timeout / 3))
        using (CancellationTokenSource forMeasures = After(call, asked.Timeout * 2 / 3))
        {
            feeds = await call.Engine.Status.FeedStatisticsAsync(call.Caller, asked.Feeds, forFeeds.Token);
            await measures.EvaluateAsync(feeds, forMeasures.Token);
        }

        call.Token.ThrowIfCancellationRequested();
        await WriteAsync(context, feeds, measures);
    }

    private static CancellationTokenSource After(RiskCall call, TimeSpan delay)
    {
        var deadline = CancellationTokenSource.CreateLinkedTokenSource(call.Token);
        deadline.CancelAfter(delay);
        return deadline;
    }

    private static async Task WriteAsync(
        HttpContext context, IReadOnlyList<FeedStatistics> feeds, ScrapedMeasures measures)
    {
        var call = RiskCall.Of(context);
        bool isOpenMetrics = context.Request.Headers.Accept.ToString().Contains(OpenMetrics, StringComparison.Ordinal);
        string type = isOpenMetrics ? $"{OpenMetrics}; version=1.0.0; charset=utf-8" : PlainText;

        // Totals would tell a confined key about the feeds outside its prefix.
        string end = call.Caller.Prefix.Length == 0 ? await TotalsAsync(context.RequestServices, type)
            : isOpenMetrics ? "# EOF\n"
            : "";
        bool compresses = context.Request.AcceptsGzip();
        context.Response.ContentType = type;
        context.Response.Headers.ContentEncoding = compresses ? "gzip" : default;
        await using GZipStream? gzip =
            compresses ? new GZipStream(context.Response.Body, CompressionLevel.Fastest, leaveOpen: true) : null;
        var writer = new ExpositionWriter(gzip ?? context.Response.Body, isOpenMetrics, call.Token);
        foreach (FeedMetric metric in FeedMetric.All)
        {
            await writer.WriteAsync(metric.Name, metric.IsCounter, metric.Description, feeds.SelectMany(metric.Read));
        }

        await writer.WriteAsync("riskgrpc.measure.value", isCounter: false, "The measure's value.", measures.Values);
        await writer.WriteAsync(
            "riskgrpc.measure.undefined", isCounter: false, "1 if it has no value, else 0.", measures.Undefined);
        await writer.EndAsync(isOpenMetrics ? end : GaugeNamedCount().Replace(end, "$1 untyped"));
    }

    private static async Task<string> TotalsAsync(IServiceProvider services, string type)
    {
        using var text = new MemoryStream();
        var scrape = new DefaultHttpContext { RequestServices = services, Response = { Body = text } };
        (scrape.Request.Method, scrape.Request.Headers.Accept) = (HttpMethods.Get, type);
        await new ApplicationBuilder(services)
            .UseOpenTelemetryPrometheusScrapingEndpoint(
                services.GetRequiredService<ServerMetrics>().Totals, _ => true, null, null, null)
            .Build()(scrape);
        return scrape.Response.StatusCode == StatusCodes.Status200OK
            ? Encoding.UTF8.GetString(text.ToArray())
            : throw new RejectedException(RefusalKind.Unavailable, "the server's metrics could not be collected");
    }

    // Prometheus's own format keeps the ending _count for histograms and summaries, but .NET gives it to some gauges.
    // Their names are released, so they go without a type there, as other systems' metrics do.
    [GeneratedRegex(@"^(# TYPE dotnet_\w+_count) gauge$", RegexOptions.Multiline)]
    private static partial Regex GaugeNamedCount();
}
