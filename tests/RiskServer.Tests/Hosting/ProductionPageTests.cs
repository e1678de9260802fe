using System.Globalization;
using RiskGrpc.Server.Hosting;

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
}
