using System.Net;
using System.Net.Sockets;
using System.Text;
using System.Text.Json;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using RiskGrpc.Cli;

namespace RiskGrpc.Kafka;

/// <summary>
/// Answers Prometheus. The text is written afresh for each scrape, so that a series goes with its partition, and a lag
/// that is not known is absent.
/// </summary>
internal static class MetricsServer
{
    public static async Task<WebApplication> StartAsync(IPEndPoint address, GroupMember member)
    {
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.Listen(address));
        builder.Services.AddSingleton<IHostLifetime, NoSignals>();
        WebApplication app = builder.Build();
        app.Run(context =>
        {
            bool isFound = context.Request.Path == "/metrics";
            context.Response.StatusCode = isFound ? StatusCodes.Status200OK : StatusCodes.Status404NotFound;
            context.Response.ContentType = "text/plain; version=0.0.4; charset=utf-8";
            return context.Response.WriteAsync(isFound ? Write(member) : "see /metrics\n");
        });
        try
        {
            await app.StartAsync();
            return app;
        }
        catch (Exception exception) when (exception is IOException or SocketException)
        {
            await app.DisposeAsync();
            throw new CommandException(
                $"cannot serve metrics at {address}: {exception.GetBaseException().Message}; see --metrics-port",
                exception);
        }
    }

    // A topic's name has no character that a label must escape.
    private static string Write(GroupMember member)
    {
        var text = new StringBuilder();
        PartitionWorker[] workers = [.. member.Workers.OrderBy(worker => worker.Partition)];
        Add(
            "lag",
            "gauge",
            "The offsets of a partition that are not dealt with yet. Absent while unknown.",
            workers.Select(worker => (LabelsOf(worker), worker.Lag)));
        Add(
            "blocked",
            "gauge",
            "1 while a partition cannot go on. Without labels, 1 while the instance is not settled in its group.",
            workers.Select(worker => (LabelsOf(worker), Bit(worker.IsBlocked)))
                .Prepend(("", Bit(!member.Membership.IsSteady))));
        Add("brokers_up", "gauge", "The brokers that are connected.", [("", member.Membership.BrokersUp)]);
        Add(
            "messages_total",
            "counter",
            "The messages dealt with, by outcome.",
            from topic in member.Counts
            from outcome in Enum.GetValues<Outcome>()
            let name = JsonNamingPolicy.SnakeCaseLower.ConvertName(outcome.ToString())
            select ($"{{topic=\"{topic.Key}\",outcome=\"{name}\"}}", (long?)topic.Value[outcome]));
        return text.ToString();

        void Add(string name, string type, string help, IEnumerable<(string Labels, long? Value)> series)
        {
            name = $"riskgrpc_kafka_{name}";
            text.Append(null, $"# HELP {name} {help}\n# TYPE {name} {type}\n");
            foreach ((string labels, long? value) in series.Where(each => each.Value is not null))
            {
                text.Append(null, $"{name}{labels} {value}\n");
            }
        }
    }

    private static string LabelsOf(PartitionWorker worker) =>
        $"{{topic=\"{worker.Partition.Topic}\",partition=\"{worker.Partition.Partition.Value}\"}}";

    private static long? Bit(bool isSet) => isSet ? 1 : 0;

    /// <summary>Leaves Ctrl-C and SIGTERM to the program.</summary>
    private sealed class NoSignals : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
