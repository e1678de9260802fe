using System.CommandLine;
using RiskGrpc.Cli.Demo;
using RiskGrpc.Cli.Output;
using RiskGrpc.Client;
using RiskGrpc.Server;

namespace RiskGrpc.Cli.Commands;

/// <summary>Plays the story against a real server, on free ports and a store that it then removes.</summary>
internal sealed class DemoCommand : ToolCommand
{
    private const double DefaultSeconds = 20;
    private const double MaxSeconds = 86_400;

    private readonly Option<double?> _seconds = Numbers.Option(
        "--seconds", "N", $"How long the story takes. [default: {DefaultSeconds}]");

    public DemoCommand()
        : base("demo", "Watch a shock hit a simulated desk, and a limit refuse a trade, on a temporary server.") =>
        Add(_seconds);

    public override async Task RunAsync(ParseResult arguments, Terminal terminal, CancellationToken cancellation)
    {
        var seconds = arguments.GetValue(_seconds) ?? DefaultSeconds;
        if (seconds is < 0 or > MaxSeconds)
        {
            throw new UsageException($"--seconds lies between 0 and {MaxSeconds:N0}, not {Formats.Exact(seconds)}");
        }

        var narrator = new Narrator(terminal);
        var store = Directory.CreateTempSubdirectory("riskgrpc-demo-");
        try
        {
            var options = new RiskServerOptions { Data = store.FullName, GrpcPort = 0, HttpPort = 0 };
            await using var server = await RiskServerHost.StartAsync(options, cancellationToken: cancellation);
            using var client = new RiskClient(new RiskClientOptions
            {
                Addresses = { server.GrpcAddress.ToString() },

                // A full disk must end the demo, where a real producer would wait for room.
                ReconnectTimeout = TimeSpan.FromSeconds(5),
            });
            var firm = new Firm(client.Rpc, cancellation);
            await firm.OpenAsync();
            narrator.Open(server.HttpAddress);
            await narrator.TellAsync(Story.PlayAsync(client, TimeSpan.FromSeconds(seconds), cancellation));
            terminal.Write(await firm.TradeAsync());
        }
        finally
        {
            store.Delete(recursive: true);
        }

        narrator.Close();
    }
}
