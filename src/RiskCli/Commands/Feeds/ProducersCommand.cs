using System.CommandLine;
using RiskGrpc.Cli.Output;

namespace RiskGrpc.Cli.Commands;

/// <summary>Shows and forgets the producers that a feed remembers.</summary>
internal sealed class ProducersCommand : Command
{
    public ProducersCommand()
        : base("producers", "List and forget the producers of a feed.")
    {
        Subcommands.Add(new List());
        Subcommands.Add(new Forget());
    }

    private sealed class List : ClientCommand
    {
        private readonly Argument<string> _feed = FeedArgument();

        public List()
            : base("list", "Show how many samples each producer has sent, and when it last did.") => Takes(_feed);

        protected override async Task RunAsync(Call call, CancellationToken cancellation)
        {
            var feed = call.Get(_feed);
            var producers = await call.Client.ListProducersAsync(feed, cancellation).ToListAsync(cancellation);
            var table = new TextTable().Text("producer").Numbers("samples").Text("last seen");
            foreach (var producer in producers)
            {
                table.Row(producer.Name, Formats.Count(producer.Offset), Formats.Time(producer.LastSeenUnixNanos));
            }

            if (producers.Count > 0)
            {
                call.Print(producers, new Page().Add(table));
            }
            else
            {
                call.Terminal.Warn($"feed \"{feed}\" has no producers");
            }
        }
    }

    private sealed class Forget : ClientCommand
    {
        private readonly Argument<string> _feed = FeedArgument();
        private readonly Argument<string> _producer = new("PRODUCER") { Description = "The producer's name." };

        public Forget()
            : base("forget", "Forget a producer. Its samples stay, and are added again if it sends them again.") =>
            Takes(_feed, _producer);

        protected override async Task RunAsync(Call call, CancellationToken cancellation)
        {
            var (feed, producer) = (call.Get(_feed), call.Get(_producer));
            var response = await call.Client.ForgetProducerAsync(feed, producer, cancellation);
            call.Print(response, new Page().Line(response.Forgotten
                ? $"forgot producer \"{producer}\" of feed \"{feed}\""
                : throw new UsageException($"feed \"{feed}\" has no producer \"{producer}\"")));
        }
    }
}
