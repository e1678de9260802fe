using System.CommandLine;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Microsoft.Extensions.Logging;
using RiskGrpc.Client;

namespace RiskGrpc.Cli.Commands;

/// <summary>The options that say which server to call, and as whom. riskgrpc-kafka compiles this file too.</summary>
internal sealed class ServerOptions
{
    private const string DefaultAddress = "http://127.0.0.1:50051";

    private readonly Option<string[]> _addresses = new("--server")
    {
        HelpName = "URL",
        Description = $"The gRPC address; repeat for replicas. [default: RISKGRPC_SERVER, or {DefaultAddress}]",
    };

    private readonly Option<string> _keyFile = PathOption(
        "--key-file", "A file that holds the API key. [default: the key in RISKGRPC_KEY]");

    private readonly Option<string> _authority = PathOption(
        "--ca-cert", "PEM certificates to trust in place of the system's.");

    private readonly Option<string> _certificate = PathOption(
        "--client-cert", "A PEM certificate to present to the server.");

    private readonly Option<string> _certificateKey = PathOption(
        "--client-key", "The PEM private key of --client-cert, unless that file holds it.");

    public ServerOptions(Command command)
    {
        foreach (var option in (Option[])[_addresses, _keyFile, _authority, _certificate, _certificateKey])
        {
            command.Add(option);
        }
    }

    /// <summary>Whether --server was given, for a command that otherwise works without one.</summary>
    public bool IsGiven(ParseResult arguments) => arguments.GetValue(_addresses) is [_, ..];

    /// <summary>A client that fails soon if no server answers.</summary>
    /// <param name="arguments">The command line.</param>
    /// <param name="environment">Looks up an environment variable.</param>
    /// <param name="logger">Is told of a stream's outages.</param>
    /// <param name="reconnectTimeout">How long a stream outlasts an outage; without end by default.</param>
    public RiskClient Connect(
        ParseResult arguments, Func<string, string?> environment, ILogger logger, TimeSpan? reconnectTimeout = null)
    {
        var options = new RiskClientOptions
        {
            ApiKey = ReadKey(arguments, environment),
            TrustedCertificates = ReadAuthority(arguments),
            ClientCertificate = ReadCertificate(arguments),
            ConnectTimeout = TimeSpan.FromSeconds(2),
            ReconnectTimeout = reconnectTimeout ?? Timeout.InfiniteTimeSpan,
            Logger = logger,
        };
        foreach (var address in Addresses(arguments, environment))
        {
            options.Addresses.Add(address);
        }

        if (options.Addresses.All(address => address.StartsWith("http://", StringComparison.Ordinal))
            && (options.TrustedCertificates is not null || options.ClientCertificate is not null))
        {
            throw new UsageException("--ca-cert and --client-cert need a --server that starts with https://");
        }

        try
        {
            return new RiskClient(options);
        }
        catch (ArgumentException exception)
        {
            throw new UsageException(exception.Message, exception);
        }
    }

    private static Option<string> PathOption(string name, string description) =>
        new(name) { HelpName = "FILE", Description = description };

    private static T Read<T>(Option option, string path, Func<string, T> read)
    {
        try
        {
            return read(path);
        }
        catch (Exception exception) when (
            exception is IOException or UnauthorizedAccessException or CryptographicException or ArgumentException)
        {
            throw new UsageException($"{option.Name} {path}: {exception.Message}", exception);
        }
    }

    private string[] Addresses(ParseResult arguments, Func<string, string?> environment)
    {
        var text = IsGiven(arguments)
            ? string.Join(',', arguments.GetValue(_addresses)!)
            : environment("RISKGRPC_SERVER") is [_, ..] variable ? variable : DefaultAddress;
        return text.Split(',', StringSplitOptions.TrimEntries);
    }

    private string? ReadKey(ParseResult arguments, Func<string, string?> environment)
    {
        if (arguments.GetValue(_keyFile) is not { } path)
        {
            return environment("RISKGRPC_KEY")?.Trim();
        }

        var key = Read(_keyFile, path, File.ReadAllText).Trim();
        return key.Length > 0 ? key : throw new UsageException($"--key-file {path}: the file is empty");
    }

    private X509Certificate2Collection? ReadAuthority(ParseResult arguments) =>
        arguments.GetValue(_authority) is not { } path ? null : Read(_authority, path, file =>
        {
            var certificates = new X509Certificate2Collection();
            certificates.ImportFromPemFile(file);
            return certificates.Count > 0 ? certificates : throw new IOException("the file holds no PEM certificate");
        });

    private X509Certificate2? ReadCertificate(ParseResult arguments)
    {
        var key = arguments.GetValue(_certificateKey);
        if (arguments.GetValue(_certificate) is not { } path)
        {
            return key is null ? null : throw new UsageException("--client-key needs --client-cert");
        }

        return Read(_certificate, path, file =>
        {
            // Windows refuses a private key that was only ever in memory, unless it goes through PKCS #12.
            using var certificate = X509Certificate2.CreateFromPemFile(file, key);
            return X509CertificateLoader.LoadPkcs12(certificate.Export(X509ContentType.Pkcs12), password: null);
        });
    }
}
