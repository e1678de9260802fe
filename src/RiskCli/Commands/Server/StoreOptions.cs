using System.CommandLine;
using Microsoft.Extensions.Configuration;
using RiskGrpc.Cli.Output;
using RiskGrpc.Server;
using RiskGrpc.Server.Hosting;

namespace RiskGrpc.Cli.Commands;

/// <summary>The options that find a server's settings and its store, for every command that opens one.</summary>
internal sealed class StoreOptions
{
    private const string PostgresVariable = "RISKGRPC_POSTGRES";

    private readonly Option<string> _data = new("--data")
    {
        Description = $"The directory of the SQLite store. [default: {new RiskServerOptions().Data}]",
        HelpName = "DIR",
    };

    private readonly Option<string> _postgres = new("--postgres") { HelpName = "CONNECTION" };

    private readonly Option<string> _config = new("--config")
    {
        Description = "A JSON file of settings, which RISKGRPC__* variables and then flags override.",
        HelpName = "FILE",
    };

    private readonly bool _usesBoth;

    /// <param name="command">The command that gets the options.</param>
    /// <param name="usesBoth">It goes from the SQLite store to the PostgreSQL one.</param>
    public StoreOptions(Command command, bool usesBoth = false)
    {
        _usesBoth = usesBoth;
        var purpose = usesBoth ? "The PostgreSQL database to copy into" : "Use this PostgreSQL database instead";
        _postgres.Description = $"{purpose}. One with a password belongs in {PostgresVariable}.";
        command.Options.Add(_data);
        command.Options.Add(_postgres);
        command.Options.Add(_config);
    }

    /// <summary>Where the store is, for people. It never shows a connection string.</summary>
    public static string Describe(RiskServerOptions options) =>
        options.Postgres is null ? Path.GetFullPath(options.Data) : "PostgreSQL";

    /// <summary>The settings in the file, the environment and the flags, each over the one before.</summary>
    /// <param name="arguments">The command line.</param>
    /// <param name="terminal">The environment.</param>
    /// <param name="flags">Further settings, by their paths under the server's section. Null ones are left out.</param>
    public (RiskServerOptions Options, IConfiguration Configuration) Read(
        ParseResult arguments, Terminal terminal, params IEnumerable<(string Path, string? Value)> flags)
    {
        var builder = new ConfigurationBuilder();
        if (arguments.GetValue(_config) is { } file)
        {
            builder.AddConfiguration(ReadFile(file));
        }

        (string Path, string? Value)[] own =
        [
            (nameof(RiskServerOptions.Data), arguments.GetValue(_data)),
            (nameof(RiskServerOptions.Postgres), arguments.GetValue(_postgres) ?? terminal.Variable(PostgresVariable)),
        ];
        var given = new Dictionary<string, string?>(StringComparer.OrdinalIgnoreCase);
        foreach (var (path, value) in own.Concat(flags).Where(flag => flag.Value is not null))
        {
            given[$"{RiskServerOptions.SectionName}:{path}"] = value;
        }

        var configuration = builder.AddEnvironmentVariables().AddInMemoryCollection(given).Build();
        var options = new RiskServerOptions();
        ServerSettings.Bind(configuration, options);
        ServerSettings.Check(options);
        if (!_usesBoth && options.Postgres is not null && arguments.GetValue(_data) is not null)
        {
            terminal.Warn("--data is not used, since a PostgreSQL connection is given");
        }

        return (options, configuration);
    }

    private static IConfiguration ReadFile(string file)
    {
        IConfiguration settings;
        try
        {
            using var stream = File.OpenRead(file);
            settings = new ConfigurationBuilder().AddJsonStream(stream).Build();
        }
        catch (System.Text.Json.JsonException exception)
        {
            // The parser's own message quotes the file, which may hold a password.
            throw new UsageException($"{file} is not JSON at line {exception.LineNumber + 1}");
        }
        catch (Exception exception) when (exception is FormatException or ArgumentException)
        {
            throw new UsageException($"--config \"{file}\": {exception.Message}");
        }

        string[] sections = [RiskServerOptions.SectionName, "Logging"];
        var stray = settings.GetChildren().Select(top => top.Key).Except(sections, StringComparer.OrdinalIgnoreCase);
        return stray.FirstOrDefault() is { } name
            ? throw new UsageException($"{file} has \"{name}\" outside the sections {string.Join(" and ", sections)}")
            : settings;
    }
}
