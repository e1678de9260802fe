using System.Globalization;
using RiskGrpc.Server.Hosting;
using RiskGrpc.Testing;

namespace RiskGrpc.Server.Tests.Hosting;

/// <summary>Holds the operator's reference to the server.</summary>
public sealed class ProductionPageTests
{
    private static readonly string Page = File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "production.md"));

    [Fact]
    public void Every_setting_is_listed_and_every_limit_with_its_default()
    {
        var options = new RiskServerOptions();

        Assert.All(ServerSettings.Settable(options), setting => Assert.Contains($"\n| `{setting.Name}` |", Page));
        Assert.All(ServerSettings.Settable(options.Limits), limit =>
        {
            var value = (IFormattable)limit.GetValue(options.Limits)!;
            var text = value.ToString(value is double ? "0e0" : "N0", CultureInfo.InvariantCulture);
            text = value.Equals(GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 5 * 2) ? "2/5 of the heap" : text;
            Assert.Contains($"\n| `{limit.Name}` | {text} |", Page);
        });
    }

    [Fact]
    public async Task Every_metric_is_listed()
    {
        await using var server = await TestServer.StartAsync();
        await server.Rpc.AddAsync(Wire.Losses("a", 1));
        await server.Rpc.SetLimitAsync(new() { Feed = "a", Limit = new() { Measure = "mean" } });
        await server.Rpc.NewBookAsync("b", new() { Timeline = new() });

        var names = (await server.Http.GetStringAsync("/metrics")).Split('\n')
            .Where(line => line.StartsWith("riskgrpc_", StringComparison.Ordinal))
            .Select(line => line.Split('{', ' ')[0]);

        var page = File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "monitoring.md"));
        var listed = page.Split('`').Where(word => word.StartsWith("riskgrpc_", StringComparison.Ordinal));
        Assert.Equal(listed.Distinct().Order(), names.Distinct().Order());
    }
}
