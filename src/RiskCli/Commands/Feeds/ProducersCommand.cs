using System.CommandLine;
using RiskGrpc.Cli.Output;

namespace RiskGrpc.Cli.Commands;

/// <summary>Shows and forgets the producers that a feed or a book remembers.</summary>
internal sealed class ProducersCommand : Command
{
    public ProducersCommand()
        : base("producers", "List and forget the producers of a feed or a book.")
    {
        Subcommands.Add(new List());
        Subcommands.Add(new Forget());
    }

    private static Argument<string> FeedOrBookArgument() =>
        new("FEED") { Description = "The name of a feed or a book." };

    private sealed class List : ClientCommand
    {
        private readonly Argument<string> _feed = FeedOrBookArgument();

        public List()
            : base("list", "Show how far each producer has come, and when it last wrote.") => Takes(_feed);

        protected override async Task RunAsync(Call call, CancellationToken cancellation)
        {
            var feed = call.Get(_feed);
            var producers = await call.Client.ListProducersAsync(feed, cancellation).ToListAsync(cancellation);
            if (producers.Count > 0)
            {
                call.Print(producers, FeedPages.Producers(producers));
            }
            else
            {
                call.Terminal.Warn($"\"{feed}\" has no producers");
            }
        }
    }

    private sealed class Forget : ClientCommand
    {
        private readonly Argument<string> _feed = FeedOrBookArgument();
        private readonly Argument<string> _producer = new("PRODUCER") { Description = "The producer's name." };

        public Forget()
            : base("forget", "Forget a producer. What it sent stays, and counts again if it is sent again.") =>
            Takes(_feed, _producer);

        protected override async Task RunAsync(Call call, CancellationToken cancellation)
        {
            var (feed, producer) = (call.Get(_feed), call.Get(_producer));
            var response = await call.Client.ForgetProducerAsync(feed, producer, cancellation);
            call.Print(response, new Page().Line(response.Forgotten
                ? $"forgot producer \"{producer}\" of \"{feed}\""
                : throw new UsageException($"\"{feed}\" has no producer \"{producer}\"")));
        }
    }
}
