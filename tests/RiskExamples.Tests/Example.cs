using System.Diagnostics;
using System.Reflection;
using RiskGrpc.Testing;

namespace RiskGrpc.Examples.Tests;

/// <summary>A client in another language, generated from the contract when a test first needs it.</summary>
public abstract class Example(string name)
{
    private Task<string[]>? _command;

    protected string Folder { get; } = typeof(Example).Assembly.GetCustomAttributes<AssemblyMetadataAttribute>()
        .Where(metadata => metadata.Key == "Examples")
        .Select(examples => Path.GetFullPath(Path.Combine(examples.Value!, name)))
        .Single();

    /// <summary>Starts <c>push</c> or <c>watch</c> on the feed "desk".</summary>
    public Task<ToolProcess> StartAsync(string verb, Uri server, string key = "") =>
        StartAsync([verb, server.Authority, "desk"], key);

    public async Task<ToolProcess> StartAsync(string[] arguments, string key) =>
        Start([.. await (_command ??= BuildAsync()), .. arguments], key);

    /// <summary>Gives the command that runs the example, or skips the test if its runtime is missing.</summary>
    protected abstract Task<string[]> BuildAsync();

    protected async Task<(bool Succeeded, string Output)> RunAsync(params string[] command)
    {
        await using var process = Start(command);
        return (await process.WaitForExitAsync() == 0, process.Output + process.Error);
    }

    /// <summary>Runs the example's Makefile, or skips the test if a Debian package that it lists is missing.</summary>
    protected async Task MakeAsync()
    {
        var dpkg = Prerequisite.Program("dpkg-query");
        foreach (var package in await File.ReadAllLinesAsync(Path.Combine(Folder, "debian-packages.txt")))
        {
            var (_, status) = await RunAsync(dpkg, "--show", "--showformat=${db:Status-Status}", package);
            Prerequisite.Require(status == "installed", $"Debian's {package} is not installed");
        }

        var (built, output) = await RunAsync(Prerequisite.Program("make"));
        Assert.True(built, output);
    }

    private ToolProcess Start(string[] command, string key = "")
    {
        var start = new ProcessStartInfo(command[0], command[1..]) { WorkingDirectory = Folder };

        // gRPC sends even loopback traffic through a configured proxy.
        start.Environment["no_grpc_proxy"] = "127.0.0.1";
        start.Environment["RISKGRPC_KEY"] = key;
        return ToolProcess.Start(start);
    }
}
