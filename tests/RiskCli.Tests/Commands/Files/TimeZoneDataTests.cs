using RiskGrpc.Testing;

namespace RiskGrpc.Cli.Tests.Commands;

public sealed class TimeZoneDataTests
{
    [Fact]
    public async Task A_machine_without_time_zone_data_is_told_to_install_it()
    {
        Prerequisite.Require(!OperatingSystem.IsWindows(), "Windows always has its time zones");
        using var folder = new TemporaryDirectory();
        var file = folder.Write("losses.csv", "time,loss\n2024-03-04 09:30,1\n");

        await using var tool = ToolProcess.Start(
            ["eval", file, "--time-zone", "Asia/Tokyo"], new Dictionary<string, string> { ["TZDIR"] = folder.Path });

        Assert.NotEqual(0, await tool.WaitForExitAsync());
        Assert.Contains("no time zone data", tool.Error);
    }
}
