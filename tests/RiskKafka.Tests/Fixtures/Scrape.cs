using System.Globalization;
using System.Text.RegularExpressions;

namespace RiskGrpc.Kafka.Tests;

/// <summary>Reads the tool's metrics port.</summary>
internal static partial class Scrape
{
    private static readonly HttpClient Http = new(new SocketsHttpHandler { UseProxy = false });

    /// <summary>The text at the address that the tool has logged.</summary>
    public static Task<string> FetchAsync(string log) => Http.GetStringAsync(Address().Match(log).Value);

    /// <summary>A series' value, or null if it is absent.</summary>
    public static long? Value(string scrape, string series) => scrape.Split('\n')
        .Where(line => line.StartsWith(series + ' ', StringComparison.Ordinal))
        .Select(line => (long?)long.Parse(line[series.Length..], CultureInfo.InvariantCulture)).SingleOrDefault();

    [GeneratedRegex(@"http://\S+/metrics")]
    private static partial Regex Address();
}
