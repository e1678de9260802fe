using System.Text.RegularExpressions;
using RiskGrpc.V1;
using Xunit;

namespace RiskGrpc.Testing;

/// <summary>A real <c>riskgrpc serve</c> to kill and restart. The test project must reference RiskCli.</summary>
public sealed partial class ServerProcess : RunningServer
{
    private readonly string[] _args;
    private readonly IReadOnlyDictionary<string, string>? _environment;
    private string? _otherBuild;
    private string _earlierOutput = "";
    private ToolProcess? _tool;

    private ServerProcess(string[] args, IReadOnlyDictionary<string, string>? environment) =>
        (_args, _environment) = (args, environment);

    /// <summary>Where it serves gRPC without TLS, or will.</summary>
    public string ReservedAddress => $"http://127.0.0.1:{Ports.Grpc}";

    /// <summary>The current process.</summary>
    public ToolProcess Process => _tool ?? throw new InvalidOperationException("The server has not started.");

    /// <summary>All that it has printed and logged, over all restarts.</summary>
    public string Output => _earlierOutput + _tool?.Output + _tool?.Error;

    private string[] Store => _args.Contains("--postgres") || _args.Contains("--data") ? [] : ["--data", DataDirectory];

    /// <summary>Starts a server on free ports and, unless the arguments name one, an empty store.</summary>
    public static Task<ServerProcess> StartAsync(params string[] args) => StartAsync(null, args);

    public static Task<ServerProcess> StartAsync(
        IReadOnlyDictionary<string, string>? environment, params string[] args) =>
        StartAsync(new ServerProcess(args, environment));

    /// <summary>Starts the server of another <c>riskgrpc.dll</c>, such as a release's.</summary>
    public static Task<ServerProcess> StartOtherBuildAsync(string tool, params string[] args) =>
        StartAsync(new ServerProcess(args, null) { _otherBuild = tool });

    /// <summary>A server that has its ports, and starts with <see cref="RestartAsync"/>.</summary>
    public static ServerProcess Prepare(params string[] args) => new(args, null);

    private static async Task<ServerProcess> StartAsync(ServerProcess server)
    {
        try
        {
            await server.RestartAsync();
            return server;
        }
        catch
        {
            await server.DisposeAsync();
            throw;
        }
    }

    /// <summary>Sends SIGKILL, and waits until the process is gone.</summary>
    public Task KillAsync() => Process.KillAsync();

    /// <summary>Sends SIGTERM, and gives the exit status.</summary>
    public Task<int> TerminateAsync() => Process.TerminateAsync();

    /// <summary>Kills the server if it runs, and starts it again on the same ports and store.</summary>
    public override async Task RestartAsync()
    {
        await EndAsync();
        Disconnect();
        string[] ports = ["--grpc-port", $"{Ports.Grpc}", "--http-port", $"{Ports.Http}"];
        var tool = _tool = ToolProcess.Start(["serve", .. ports, .. Store, .. _args], _environment, _otherBuild);
        await Eventually.TrueAsync(() => tool.HasEnded || Banner().IsMatch(tool.Output));
        var banner = Banner().Match(Process.Output);
        Assert.True(banner.Success, $"the server did not start:\n{Output}");
        (GrpcAddress, HttpAddress) = (new Uri(banner.Groups["grpc"].Value), new Uri(banner.Groups["http"].Value));
    }

    public override async Task<string> CreateKeyAsync(string name, string role, string prefix = "")
    {
        var given = _args.SkipWhile(arg => arg is not ("--postgres" or "--data")).Take(2);
        string[] confinement = prefix.Length > 0 ? ["--prefix", prefix] : [];
        var (status, output, error) = await ToolProcess.RunAsync(
            ["keys", "create", name, "--role", role, .. confinement, .. Store, .. given]);
        Assert.True(status == 0, error);

        // Showing a new key makes the server read its keys at once.
        await Rpc.ListFeedsAsync(new ListFeedsRequest(), Bearer(output.Trim()));
        return output.Trim();
    }

    protected override async Task EndAsync()
    {
        if (_tool is { } tool)
        {
            await tool.DisposeAsync();
            (_earlierOutput, _tool) = (Output, null);
        }
    }

    [GeneratedRegex(@"gRPC +(?<grpc>\S+).*\n(.*\n)*?Dashboard +(?<http>\S+)\r?\n")]
    private static partial Regex Banner();
}
