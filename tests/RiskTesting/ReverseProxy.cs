using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Text.RegularExpressions;
using Xunit;

namespace RiskGrpc.Testing;

/// <summary>
/// The machine's HAProxy or nginx, configured as docs/proxies.md says. The first of its two servers is down, and the
/// second is the test's.
/// </summary>
public sealed partial class ReverseProxy : IAsyncDisposable
{
    private readonly TemporaryDirectory _folder = new();
    private readonly ClosedPort _front = new();
    private readonly ClosedPort _down = new();
    private ToolProcess? _process;
    private bool _usesTls;

    private ReverseProxy()
    {
    }

    /// <summary>Signs the proxy's certificate.</summary>
    public TestAuthority Authority { get; } = new();

    /// <summary>Serves both gRPC and HTTP.</summary>
    public Uri Address => new($"{(_usesTls ? "https" : "http")}://127.0.0.1:{_front.Port}");

    public string Log => _process!.Output + _process.Error;

    /// <summary>Starts the proxy, or skips the test if it is not installed.</summary>
    /// <param name="program">haproxy or nginx.</param>
    /// <param name="server">The server behind it.</param>
    /// <param name="change">Changes the documented configuration.</param>
    public static async Task<ReverseProxy> StartAsync(
        string program, RunningServer server, Func<string, string>? change = null)
    {
        Prerequisite.Require(OperatingSystem.IsLinux(), "the proxies' tests need Linux");
        var path = Prerequisite.Program(program, "/usr/sbin");
        var proxy = new ReverseProxy();
        try
        {
            var text = proxy.OnLoopback((change ?? (same => same))(Documented(program)), server);
            var args = program == "nginx" ? proxy.NginxArguments(text) : proxy.HaproxyArguments(text);
            var process = proxy._process = ToolProcess.Start(new ProcessStartInfo(path, args));
            await Eventually.TrueAsync(async () => process.HasEnded || await proxy.IsListeningAsync());
            Assert.False(process.HasEnded, proxy.Log);
            return proxy;
        }
        catch
        {
            await proxy.DisposeAsync();
            throw;
        }
    }

    /// <summary>Starts nginx without TLS, and with a limit on the size of a body, whose default is 1m.</summary>
    public static Task<ReverseProxy> StartLimitedNginxAsync(RunningServer server, string size) => StartAsync(
        "nginx", server, text => text.Replace("body_size 0;", $"body_size {size};").Replace(" ssl ", " "));

    public async ValueTask DisposeAsync()
    {
        if (_process is not null)
        {
            await _process.DisposeAsync();
        }

        _front.Dispose();
        _down.Dispose();
        _folder.Dispose();
    }

    private static string Documented(string program)
    {
        using var page = new StreamReader(typeof(ReverseProxy).Assembly.GetManifestResourceStream("proxies.md")!);
        return page.ReadToEnd().ReplaceLineEndings("\n").Split($"```{program}\n")[1].Split("```")[0];
    }

    [GeneratedRegex(@"risk(?<host>\d):(?<port>\d+)(?<check> proto h2 port 50080)?")]
    private static partial Regex ServerAddress();

    private string OnLoopback(string text, RunningServer server)
    {
        var (certificate, key) = Authority.WriteServer(_folder);
        var pem = _folder.Write("risk.pem", $"{File.ReadAllText(certificate)}\n{File.ReadAllText(key)}\n");
        _usesTls = text.Contains(" ssl ", StringComparison.Ordinal);
        text = FrontPort().Replace(text, $"$1 127.0.0.1:{_front.Port}").Replace("/etc/riskgrpc/risk.pem", pem);
        return ServerAddress().Replace(text, address =>
        {
            var (grpc, http) = address.Groups["host"].Value == "1"
                ? (_down.Port, _down.Port)
                : (server.GrpcAddress.Port, server.HttpAddress.Port);
            var check = address.Groups["check"].Success ? $" proto h2 port {http}" : "";
            return $"127.0.0.1:{(address.Groups["port"].Value == "50051" ? grpc : http)}{check}";
        });
    }

    [GeneratedRegex("(listen|bind) :?443")]
    private static partial Regex FrontPort();

    private string[] HaproxyArguments(string text) => ["-db", "-f", _folder.Write("cfg", text)];

    // One process, which writes nothing outside its folder.
    private string[] NginxArguments(string site)
    {
        string[] kinds = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"];
        var folders = string.Concat(kinds.Select(kind => $"{kind}_temp_path {kind}; "));
        var text = $"daemon off; master_process off; pid pid; events {{}} http {{ access_log off; {folders}\n{site}}}";
        return ["-p", _folder.Path, "-e", "stderr", "-c", _folder.Write("cfg", $"error_log stderr; {text}")];
    }

    private async Task<bool> IsListeningAsync()
    {
        using var probe = new TcpClient();
        await probe.ConnectAsync(IPAddress.Loopback, _front.Port)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return probe.Connected;
    }
}
