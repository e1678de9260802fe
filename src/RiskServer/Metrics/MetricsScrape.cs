using System.Globalization;
using System.IO.Compression;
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
internal static class MetricsScrape
{
    private const string OpenMetrics = "application/openmetrics-text";
    private const string PlainText = "text/plain; version=0.0.4; charset=utf-8";

    public static async Task ServeAsync(HttpContext context)
    {
        var call = RiskCall.Of(context);
        bool isOpenMetrics = context.Request.Headers.Accept.ToString().Contains(OpenMetrics, StringComparison.Ordinal);
        string type = isOpenMetrics ? $"{OpenMetrics}; version=1.0.0; charset=utf-8" : PlainText;

        // Totals would tell a confined key about the feeds outside its prefix.
        byte[] end = call.Caller.Prefix.Length == 0 ? await TotalsAsync(context.RequestServices, type)
            : isOpenMetrics ? [.. "# EOF\n"u8]
            : [];
        bool compresses =
            context.Request.GetTypedHeaders().AcceptEncoding.Any(e => e.Value == "gzip" && e.Quality != 0);
        context.Response.ContentType = type;
        context.Response.Headers.ContentEncoding = compresses ? "gzip" : default;
        await using GZipStream? gzip =
            compresses ? new GZipStream(context.Response.Body, CompressionLevel.Fastest, leaveOpen: true) : null;
        Stream body = gzip ?? context.Response.Body;
        await using (var text = new StreamWriter(body, bufferSize: 1 << 14, leaveOpen: true))
        {
            await WriteAsync(text, call.Engine.Status.FeedStatistics(call.Caller), isOpenMetrics);
        }

        await body.WriteAsync(end, call.Token);
    }

    private static async Task<byte[]> TotalsAsync(IServiceProvider services, string type)
    {
        using var text = new MemoryStream();
        var scrape = new DefaultHttpContext { RequestServices = services, Response = { Body = text } };
        (scrape.Request.Method, scrape.Request.Headers.Accept) = (HttpMethods.Get, type);
        await new ApplicationBuilder(services)
            .UseOpenTelemetryPrometheusScrapingEndpoint(
                services.GetRequiredService<ServerMetrics>().Totals, _ => true, null, null, null)
            .Build()(scrape);
        return scrape.Response.StatusCode == StatusCodes.Status200OK
            ? text.ToArray()
            : throw new RejectedException(RefusalKind.Unavailable, "the server's metrics could not be collected");
    }

    private static async Task WriteAsync(StreamWriter text, IReadOnlyList<FeedStatistics> feeds, bool isOpenMetrics)
    {
        foreach (FeedMetric metric in FeedMetric.All)
        {
            string stem = metric.Name.Replace('.', '_');
            string name = metric.IsCounter ? $"{stem}_total" : stem, family = isOpenMetrics ? stem : name;
            string head =
                $"# TYPE {family} {(metric.IsCounter ? "counter" : "gauge")}\n# HELP {family} {metric.Description}\n";
            foreach (Series series in feeds.SelectMany(metric.Read))
            {
                string labels =
                    string.Join(',', series.Labels.Select(label => $"{label.Name}=\"{Escape(label.Value)}\""));
                await text.WriteAsync($"{head}{name}{{{labels}}} {Spell(series.Value)}\n");
                head = "";
            }
        }
    }

    private static string Escape(string value) => value.Replace("\\", @"\\").Replace("\"", "\\\"").Replace("\n", @"\n");

    private static string Spell(double value) =>
        double.IsInfinity(value) ? value > 0 ? "+Inf" : "-Inf" : value.ToString(CultureInfo.InvariantCulture);
}
