using System.CommandLine;
using Google.Protobuf;
using RiskGrpc.Cli.Output;
using RiskGrpc.Client;

namespace RiskGrpc.Cli.Commands;

/// <summary>A command that asks a running server, and prints its answer for people or as JSON.</summary>
internal abstract class ClientCommand(string name, string description) : ToolCommand(name, description)
{
    private readonly Option<bool> _json = new("--json") { Description = "Print proto3 JSON, one message a line." };
    private ServerOptions? _server;

    public sealed override async Task RunAsync(ParseResult arguments, Terminal terminal, CancellationToken cancellation)
    {
        using var client = _server!.Connect(arguments, terminal);
        await RunAsync(new Call(client, arguments, terminal, arguments.GetValue(_json)), cancellation);
    }

    protected static Argument<string> FeedArgument() => new("FEED") { Description = "The feed's name." };

    protected static Argument<string> SubjectArgument() =>
        new("FEED") { Description = "The name of a feed, or of a book's node such as firm/rates." };

    protected abstract Task RunAsync(Call call, CancellationToken cancellation);

    /// <summary>Adds the command's own arguments and options, then the shared ones, last in the help.</summary>
    protected void Takes(params Symbol[] symbols)
    {
        symbols.OfType<Argument>().ToList().ForEach(Add);
        symbols.OfType<Option>().Append(_json).ToList().ForEach(Add);
        _server = new ServerOptions(this);
    }

    /// <summary>One run of the command.</summary>
    protected sealed record Call(RiskClient Client, ParseResult Arguments, Terminal Terminal, bool WantsJson)
    {
        public T Get<T>(Argument<T> argument) => Arguments.GetRequiredValue(argument);

        public T? Get<T>(Option<T> option) => Arguments.GetValue(option);

        public bool WantsCsv(Option<bool> csv) =>
            Get(csv) && WantsJson ? throw new UsageException($"give {csv.Name} or --json, not both") : Get(csv);

        public void Print(IMessage message, Page page) => Print([message], page);

        public void Print(IEnumerable<IMessage> messages, Page page)
        {
            if (WantsJson)
            {
                messages.ToList().ForEach(Terminal.WriteJson);
            }
            else
            {
                Terminal.Write(page);
            }
        }
    }
}
