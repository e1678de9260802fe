using System.CommandLine;
using System.Globalization;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Console;
using RiskGrpc.Cli.Output;
using RiskGrpc.Server;

namespace RiskGrpc.Cli.Commands;

/// <summary>Runs the server until it is told to stop.</summary>
internal sealed class ServeCommand : ToolCommand
{
    private const string TimeFormat = "yyyy-MM-ddTHH:mm:ss.fffZ";

    private readonly StoreOptions _store;

    // Each flag stands for a setting, and has no default of its own that would hide the file's or the environment's.
    private readonly List<(string Path, Func<ParseResult, string?> Value)> _settings = [];

    private readonly Option<string[]> _set = new("--set")
    {
        Description = "Any other setting, such as Limits:MaxFeeds=1000. Repeatable.",
        HelpName = "NAME=VALUE",
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly Option<string> _logFormat = new("--log-format")
    {
        Description = "The form of the log on standard error. [default: text]",
    };

    public ServeCommand()
        : base("serve", "Run the server, with gRPC, HTTP and the dashboard.")
    {
        _store = new StoreOptions(this);
        var defaults = new RiskServerOptions();
        Add<int>("--grpc-port", "PORT", $"The port for gRPC; 0 takes a free one. [default: {defaults.GrpcPort}]");
        Add<int>("--http-port", "PORT", $"The port for HTTP; 0 takes a free one. [default: {defaults.HttpPort}]");
        Add<string>("--host", "ADDRESS", $"The IP address to listen on. [default: {defaults.Host}]");
        Add<string>("--tls-cert", "FILE", "The server's certificate and its chain, in PEM. Turns TLS on.");
        Add<string>("--tls-key", "FILE", "The certificate's private key, in PEM.");
        Add<string>("--tls-client-ca", "FILE", "Require client certificates issued by these authorities, in PEM.");
        Add<bool>("--insecure", null, "Allow listening beyond loopback without TLS or without keys.");
        Add<string>("--allowed-hosts", "NAMES", "This server's names in HTTP without TLS, separated by commas.");
        Options.Add(_set);
        Options.Add(_logFormat.AcceptOnlyFromAmong("text", "json"));
    }

    public override async Task RunAsync(ParseResult arguments, Terminal terminal, CancellationToken cancellation)
    {
        var flags = (arguments.GetValue(_set) ?? []).Select(ParseSetting)
            .Concat(_settings.Select(setting => (setting.Path, setting.Value(arguments))));
        var (options, configuration) = _store.Read(arguments, terminal, flags);
        await using var server = await RiskServerHost.StartAsync(
            options, logging => LogToConsole(logging, configuration, arguments.GetValue(_logFormat)), cancellation);

        var access = server.Runtime.Keys.AreRequired ? "an API key is required" : "open: no API key has been made";
        terminal.Write(new Page().Line($"RiskGrpc is listening on {options.Host}. Ctrl-C stops it.").Add(
            new TextTable().Text("", "")
                .Row("Store", StoreOptions.Describe(options))
                .Row("Access", access)
                .Row("gRPC", server.GrpcAddress.OriginalString)
                .Row("HTTP", server.HttpAddress.OriginalString)
                .Row("Dashboard", $"{server.HttpAddress.OriginalString}/")));
        await Task.Delay(Timeout.Infinite, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private static (string Path, string? Value) ParseSetting(string setting) =>
        setting.Split('=', 2) is [{ Length: > 0 } path, var value]
            ? (path, value)
            : throw new UsageException("--set takes NAME=VALUE, such as Limits:MaxFeeds=1000");

    private static void LogToConsole(ILoggingBuilder logging, IConfiguration configuration, string? format)
    {
        var settings = configuration.GetSection("Logging");
        foreach (var (path, value) in settings.AsEnumerable())
        {
            if (value is { Length: > 0 } && path.Contains(":LogLevel:", StringComparison.OrdinalIgnoreCase)
                && !Enum.TryParse<LogLevel>(value, ignoreCase: true, out _))
            {
                throw new UsageException(
                    $"{path} takes {string.Join(", ", Enum.GetNames<LogLevel>())}, not \"{value}\"");
            }
        }

        logging.AddConfiguration(settings)
            .AddJsonConsole(json => (json.TimestampFormat, json.UseUtcTimestamp) = (TimeFormat, true))
            .AddSimpleConsole(text =>
                (text.TimestampFormat, text.UseUtcTimestamp, text.SingleLine) = (TimeFormat + " ", true, true))
            .AddConsole(console =>
            {
                var isJson = (format ?? settings["Console:FormatterName"]) == ConsoleFormatterNames.Json;
                console.FormatterName = isJson ? ConsoleFormatterNames.Json : ConsoleFormatterNames.Simple;
                console.LogToStandardErrorThreshold = LogLevel.Trace;

                // A log that nobody drains must not stop the server.
                console.QueueFullMode = ConsoleLoggerQueueFullMode.DropWrite;
            });
    }

    private void Add<T>(string flag, string? valueName, string description)
    {
        var option = new Option<T>(flag) { Description = description, HelpName = valueName };
        Options.Add(option);
        _settings.Add((
            flag.Replace("-", "", StringComparison.Ordinal),
            arguments => arguments.GetResult(option) is { Implicit: false }
                ? Convert.ToString(arguments.GetValue(option), CultureInfo.InvariantCulture)
                : null));
    }
}
