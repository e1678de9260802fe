using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text;
using Xunit;

namespace RiskGrpc.Testing;

/// <summary>The real <c>riskgrpc</c> as a child process. The test project must reference RiskCli.</summary>
public sealed class ToolProcess : IAsyncDisposable
{
    private const int Sigterm = 15;

    private readonly Process _process;
    private readonly StringBuilder _output = new();
    private readonly StringBuilder _error = new();
    private readonly Task _ended;

    private ToolProcess(ProcessStartInfo start)
    {
        _process = Process.Start(start)!;
        _ended = Task.WhenAll(
            Capture(_process.StandardOutput, _output),
            Capture(_process.StandardError, _error),
            _process.WaitForExitAsync());
    }

    public int Id => _process.Id;

    /// <summary>Whether it has exited and all that it wrote has been read.</summary>
    public bool HasEnded => _ended.IsCompleted;

    public int ExitCode => _process.ExitCode;

    public StreamWriter Input => _process.StandardInput;

    /// <summary>Standard output so far.</summary>
    public string Output => Read(_output);

    /// <summary>Standard error so far.</summary>
    public string Error => Read(_error);

    /// <summary>Starts the tool, with none of the caller's RISKGRPC variables but those given.</summary>
    public static ToolProcess Start(
        IEnumerable<string> args, IReadOnlyDictionary<string, string>? environment = null, string? tool = null)
    {
        tool ??= Path.Combine(AppContext.BaseDirectory, "riskgrpc.dll");
        var dotnet = Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet";
        var start = new ProcessStartInfo(dotnet, [tool, .. args]);
        start.Environment.Keys.Where(name => name.StartsWith("RISKGRPC", StringComparison.OrdinalIgnoreCase))
            .ToList().ForEach(name => start.Environment.Remove(name));

        // A killed process would leave its diagnostic pipes in the temporary directory.
        start.Environment["DOTNET_EnableDiagnostics"] = "0";
        foreach (var (name, value) in environment ?? new Dictionary<string, string>())
        {
            start.Environment[name] = value;
        }

        return Start(start);
    }

    /// <summary>Starts any other program, with its streams captured in the same way.</summary>
    public static ToolProcess Start(ProcessStartInfo start)
    {
        start.RedirectStandardInput = start.RedirectStandardOutput = start.RedirectStandardError = true;
        start.StandardOutputEncoding = start.StandardErrorEncoding = Encoding.UTF8;
        return new ToolProcess(start);
    }

    /// <summary>Runs the tool to its end, with nothing on standard input.</summary>
    public static async Task<(int ExitCode, string Output, string Error)> RunAsync(params string[] args)
    {
        await using var tool = Start(args);
        tool.Input.Close();
        return (await tool.WaitForExitAsync(), tool.Output, tool.Error);
    }

    public async Task<int> WaitForExitAsync()
    {
        await _ended.WaitAsync(Eventually.Patience);
        return ExitCode;
    }

    /// <summary>Sends SIGKILL, and waits until the process is gone.</summary>
    public Task KillAsync()
    {
        _process.Kill();
        return WaitForExitAsync();
    }

    /// <summary>Sends SIGTERM, and gives the exit status.</summary>
    public Task<int> TerminateAsync()
    {
        Prerequisite.Require(!OperatingSystem.IsWindows(), "Windows has no SIGTERM");
        Assert.Equal(0, Signal(Id, Sigterm));
        return WaitForExitAsync();
    }

    public async ValueTask DisposeAsync()
    {
        await KillAsync();
        _process.Dispose();
    }

    [DllImport("libc", EntryPoint = "kill")]
    private static extern int Signal(int process, int signal);

    // Reading a child's pipe can block its thread, so it does not take one from the pool.
    private static Task Capture(StreamReader stream, StringBuilder text) => Task.Factory.StartNew(
        () =>
        {
            var buffer = new char[4096];
            for (int read; (read = stream.Read(buffer)) > 0;)
            {
                lock (text)
                {
                    text.Append(buffer, 0, read);
                }
            }
        },
        CancellationToken.None,
        TaskCreationOptions.LongRunning,
        TaskScheduler.Default);

    private static string Read(StringBuilder text)
    {
        lock (text)
        {
            return text.ToString();
        }
    }
}
