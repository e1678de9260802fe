using System.Runtime.InteropServices;
using RiskGrpc.Testing;
using RiskGrpc.V1;

namespace RiskGrpc.Dashboard.Tests;

/// <summary>What a desk does to the server while someone watches the dashboard.</summary>
internal static class Desk
{
    private const int Sigcont = 18;
    private const int Sigstop = 19;

    public static IEnumerable<double> OneTo(int n) => Enumerable.Range(1, n).Select(i => (double)i);

    public static Task PushAsync(this RunningServer server, string feed, params IEnumerable<double> losses) =>
        server.PushAsync(new Batch { Feed = feed, Losses = { losses } });

    public static async Task PushAsync(this RunningServer server, Batch batch) =>
        await server.Rpc.AppendAsync(new() { Batches = { batch } });

    public static async Task SetLimitAsync(
        this RunningServer server, string feed, string measure, double threshold, string name = "") =>
        await server.Rpc.SetLimitAsync(
            new() { Feed = feed, Limit = new() { Name = name, Measure = measure, Threshold = threshold } });

    /// <summary>Stops the server's process with SIGSTOP, until the result is disposed.</summary>
    public static IDisposable Stall(this ServerProcess server)
    {
        Prerequisite.Require(OperatingSystem.IsLinux(), "the numbers of the signals are Linux's");
        Assert.Equal(0, Signal(server.Process.Id, Sigstop));
        return new Stalled(server.Process.Id);
    }

    [DllImport("libc", EntryPoint = "kill")]
    private static extern int Signal(int process, int signal);

    private sealed class Stalled(int process) : IDisposable
    {
        public void Dispose() => _ = Signal(process, Sigcont);
    }
}
