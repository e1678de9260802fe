using System.CommandLine;
using RiskGrpc.Cli.Output;
using RiskGrpc.Client;
using RiskGrpc.Files.Flags;

namespace RiskGrpc.Cli.Commands;

/// <summary>For a command that works either on a file's column, here, or on a feed, at its server.</summary>
internal sealed class SubjectOptions
{
    private readonly InputOptions _input;
    private readonly Option<string> _feed = FormatFlags.Text("--feed", "NAME", "A server's feed, in place of FILE.");
    private readonly ServerOptions _server;

    /// <summary>Adds the command's own options between the common ones and the rare ones.</summary>
    public SubjectOptions(Command command, params Option[] own)
    {
        _input = new InputOptions(command, FileShape.OneColumn);
        Array.ForEach([_feed, .. own], command.Add);
        _input.AddFormatOptions(command);
        _server = new ServerOptions(command);
    }

    /// <summary>The file, or null when the subject is a feed.</summary>
    public InputSession? File(
        ParseResult arguments, Terminal terminal, bool needsTimes = false, string[]? forecastColumns = null)
    {
        var input = _input.Read(arguments, terminal, needsTimes, forecastColumns: forecastColumns);
        if (input is null == arguments.GetValue(_feed) is null)
        {
            throw new UsageException("give either a FILE, or a server's feed with --feed");
        }

        return input is not null && _server.IsGiven(arguments)
            ? throw new UsageException("--server goes with --feed; a FILE needs no server")
            : input;
    }

    public string Feed(ParseResult arguments) => arguments.GetRequiredValue(_feed);

    public RiskClient Connect(ParseResult arguments, Terminal terminal) => _server.Connect(arguments, terminal);
}
