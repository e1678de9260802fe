using System.CommandLine;
using RiskGrpc.Cli.Output;
using RiskGrpc.Client;

namespace RiskGrpc.Cli.Commands;

internal static class TerminalConnection
{
    /// <summary>A client that reads the terminal's environment, and reports outages on its standard error.</summary>
    public static RiskClient Connect(
        this ServerOptions server, ParseResult arguments, Terminal terminal, TimeSpan? reconnectTimeout = null) =>
        server.Connect(arguments, terminal.Variable, new TerminalLogger(terminal), reconnectTimeout);
}
