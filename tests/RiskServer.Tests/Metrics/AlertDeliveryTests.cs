using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net;
using System.Text.Json;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using RiskGrpc.Testing;
using static RiskGrpc.Testing.Wire;

namespace RiskGrpc.Server.Tests.Metrics;

/// <summary>The files of examples/prometheus in the machine's Prometheus and Alertmanager, all on loopback.</summary>
public sealed class AlertDeliveryTests : IDisposable
{
    private const string Breach = "RiskLimitBreached rates";

    private readonly TemporaryDirectory _folder = new();
    private readonly ClosedPort _prometheus = new(), _alertmanager = new();
    private readonly ConcurrentQueue<string> _delivered = [];

    [Fact]
    public async Task A_webhook_gets_a_breach_and_its_resolution_and_then_one_that_was_over_at_once()
    {
        Prerequisite.Require(OperatingSystem.IsLinux(), "only Linux lets a program listen on a reserved port");
        (string prometheusPath, string alertmanagerPath) =
            (Prerequisite.Program("prometheus"), Prerequisite.Program("prometheus-alertmanager"));
        await using TestServer server = await TestServer.StartAsync();
        await using WebApplication webhook = await StartWebhookAsync();
        await server.Rpc.CreateFeedAsync(new() { Name = "rates", Settings = new() { WindowCount = 1 } });
        await server.Rpc.AddAsync(Losses("rates", 1));
        await server.Rpc.LimitAsync("rates", "max", 5);
        await using ToolProcess alertmanager = StartAlertmanager(alertmanagerPath, new Uri(webhook.Urls.Single()));
        await using ToolProcess prometheus = StartPrometheus(prometheusPath, server.HttpAddress);

        await server.Rpc.AddAsync(Losses("rates", 9));
        await DeliveredAsync($"firing {Breach}");
        await server.Rpc.AddAsync(Losses("rates", 2));
        await DeliveredAsync($"resolved {Breach}");

        // Two requests in a row, which a scrape seldom comes between.
        await server.Rpc.AddAsync(Losses("rates", 9));
        await server.Rpc.AddAsync(Losses("rates", 3));
        await DeliveredAsync($"firing {Breach}");

        string measured = await server.Http.GetStringAsync(
            $"{_prometheus.Address}/api/v1/query?query=count(riskgrpc_measure_value{{feed='rates'}})");
        Assert.Contains(",\"2\"]", measured);

        async Task DeliveredAsync(string expected)
        {
            await Eventually.TrueAsync(() => !_delivered.IsEmpty || prometheus.HasEnded || alertmanager.HasEnded);
            Assert.True(_delivered.TryDequeue(out string? next), prometheus.Error + alertmanager.Error);
            Assert.Equal(expected, next);
        }
    }

    public void Dispose()
    {
        _prometheus.Dispose();
        _alertmanager.Dispose();
        _folder.Dispose();
    }

    private ToolProcess StartAlertmanager(string program, Uri webhook) => Start(
        program,
        _alertmanager,
        Adapt("alertmanager.yml", ("127.0.0.1:5001", webhook.Authority), (": 10s", ": 0s"), (": 30s", ": 200ms")),
        $"--storage.path={_folder.PathOf("alertmanager")}",
        "--cluster.listen-address=");

    // Only the addresses and the times change. A breach's alert outlasts it by three seconds, and not five minutes.
    private ToolProcess StartPrometheus(string program, Uri server)
    {
        Adapt("alerts.yml", ("[5m]", "[3s]"), ("offset 5m", "offset 3s"));
        string configuration = Adapt(
            "prometheus.yml",
            ("127.0.0.1:50080", server.Authority),
            ("127.0.0.1:9093", $"127.0.0.1:{_alertmanager.Port}"),
            ("scrape_interval: 15s", "scrape_interval: 1s"),
            ("evaluation_interval: 15s", "evaluation_interval: 250ms"));
        return Start(program, _prometheus, configuration, $"--storage.tsdb.path={_folder.PathOf("prometheus")}");
    }

    private static ToolProcess Start(string program, ClosedPort port, string configuration, params string[] more) =>
        ToolProcess.Start(new ProcessStartInfo(
            program, [$"--config.file={configuration}", $"--web.listen-address=127.0.0.1:{port.Port}", .. more]));

    private string Adapt(string file, params (string Shipped, string Here)[] changes)
    {
        string text = File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "Metrics", file));
        foreach ((string shipped, string here) in changes)
        {
            Assert.Contains(shipped, text);
            text = text.Replace(shipped, here);
        }

        return _folder.Write(file, text);
    }

    private async Task<WebApplication> StartWebhookAsync()
    {
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, 0));
        WebApplication webhook = builder.Build();
        webhook.Run(ReceiveAsync);
        await webhook.StartAsync();
        return webhook;
    }

    private async Task ReceiveAsync(HttpContext context)
    {
        using JsonDocument notice = await JsonDocument.ParseAsync(context.Request.Body);
        foreach (JsonElement alert in notice.RootElement.GetProperty("alerts").EnumerateArray())
        {
            Dictionary<string, string> labels = alert.GetProperty("labels").Deserialize<Dictionary<string, string>>()!;
            _delivered.Enqueue(
                $"{alert.GetProperty("status")} {labels["alertname"]} {labels.GetValueOrDefault("feed")}");
        }
    }
}
