using System.CommandLine;
using RiskGrpc.Cli.Output;
using RiskGrpc.V1;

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
            var request = new ListProducersRequest { Feed = call.Get(_feed), PageSize = 1000 };
            var producers = new List<ProducerStatus>();
            do
            {
                var page = await call.Client.Rpc.ListProducersAsync(request, cancellationToken: cancellation);
                producers.AddRange(page.Producers);
                request.PageToken = page.NextPageToken;
            }
            while (request.PageToken.Length > 0);

            var table = new TextTable().Text("producer").Numbers("samples").Text("last seen");
            foreach (var producer in producers)
            {
                var seen = DateTimeOffset.UnixEpoch.AddTicks(producer.LastSeenUnixNanos / TimeSpan.NanosecondsPerTick);
                table.Row(producer.Name, Formats.Count(producer.Offset), Formats.Time(seen));
            }

            if (producers.Count > 0)
            {
                call.Print(producers, new Page().Add(table));
            }
            else
            {
                call.Terminal.Warn($"feed \"{request.Feed}\" has no producers");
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
            var request = new ForgetProducerRequest { Feed = call.Get(_feed), Producer = call.Get(_producer) };
            var response = await call.Client.Rpc.ForgetProducerAsync(request, cancellationToken: cancellation);
            call.Print(response, new Page().Line(response.Forgotten
                ? $"forgot producer \"{request.Producer}\" of feed \"{request.Feed}\""
                : throw new UsageException($"feed \"{request.Feed}\" has no producer \"{request.Producer}\"")));
        }
    }
}
