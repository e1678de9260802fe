using RiskGrpc.Testing;

namespace RiskGrpc.Server.Tests.Metrics;

/// <summary>Reads /metrics as a scraper does.</summary>
internal static class Scrapes
{
    /// <summary>Long enough that a busy machine leaves nothing out.</summary>
    private const string Patient = "270";

    public static async Task<HttpResponseMessage> AskForMetricsAsync(
        this RunningServer server, string query, string? key = null, string timeout = Patient)
    {
        using var request = new HttpRequestMessage(HttpMethod.Get, $"/metrics?{query}");
        request.Headers.Authorization = key is null ? null : new("Bearer", key);
        request.Headers.Add("X-Prometheus-Scrape-Timeout-Seconds", timeout);
        return await server.Http.SendAsync(request);
    }

    /// <summary>The lines that are series.</summary>
    public static async Task<string[]> ScrapeAsync(
        this RunningServer server, string query = "", string? key = null, string timeout = Patient)
    {
        using HttpResponseMessage response = await server.AskForMetricsAsync(query, key, timeout);
        string text = await response.EnsureSuccessStatusCode().Content.ReadAsStringAsync();
        return [.. text.Split('\n').Where(line => line is not ("" or ['#', ..]))];
    }

    /// <summary>A metric's series in order, each as its labels' values and then its own, such as "a mean 2".</summary>
    public static string[] Of(this string[] lines, string metric) =>
    [
        .. lines.Where(line => line.StartsWith($"riskgrpc_{metric}{{", StringComparison.Ordinal))
            .Select(line => string.Join(' ', line.Split('"').Where((_, i) => i % 2 == 1).Append(line.Split(' ')[^1])))
            .Order(StringComparer.Ordinal),
    ];
}
