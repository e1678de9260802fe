using System.CommandLine;
using RiskGrpc.Cli.Output;
using RiskGrpc.Files.Flags;
using RiskGrpc.Server;
using RiskGrpc.Server.Model;

namespace RiskGrpc.Cli.Commands;

/// <summary>The file that a command reads, held to a server's default quotas on numbers and names.</summary>
internal sealed class InputOptions(Command command, FileShape shape)
{
    private static readonly ServerLimits Limits = new();

    private readonly ReadFlags _flags = new(command, shape);

    /// <summary>Adds the rarely needed options, which belong at the end of the help.</summary>
    public void AddFormatOptions(Command command) => _flags.AddFormatOptions(command);

    /// <summary>The file, not yet opened, or null when none is named.</summary>
    public InputSession? Read(
        ParseResult arguments,
        Terminal terminal,
        bool needsTimes = false,
        bool follow = false,
        bool skipsBadRows = false,
        string[]? forecastColumns = null)
    {
        if (_flags.Read(arguments) is not var (path, options))
        {
            return null;
        }

        options = options with
        {
            NeedsTimes = needsTimes,
            ForecastColumns = forecastColumns ?? [],
            Follow = follow,
            OnBadRow = skipsBadRows ? fault => terminal.Warn($"skipped: {fault}") : null,
            LargestMagnitude = Limits.MaxMagnitude,
            NameFault = name => Names.Fault(name, Limits),
        };
        return new InputSession(path, options, terminal);
    }
}
