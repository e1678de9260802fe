using System.CommandLine;
using RiskGrpc.Cli.Output;

namespace RiskGrpc.Cli.Commands;

/// <summary>Prints the contract.</summary>
internal sealed class ProtoCommand() : ToolCommand("proto", "Print the gRPC contract, to generate a client from.")
{
    public override async Task RunAsync(ParseResult arguments, Terminal terminal, CancellationToken cancellation)
    {
        using var contract = new StreamReader(typeof(ProtoCommand).Assembly.GetManifestResourceStream("risk.proto")!);
        terminal.Out.Write(await contract.ReadToEndAsync(cancellation));
    }
}
