using System.CommandLine;
using Google.Protobuf.WellKnownTypes;
using RiskGrpc.Cli.Output;
using RiskGrpc.V1;

namespace RiskGrpc.Cli.Commands;

/// <summary>Creates a feed with settings.</summary>
internal sealed class FeedsCreateCommand : ClientCommand
{
    private readonly Argument<string> _feed = FeedArgument();

    private readonly Option<ulong?> _window = new("--window")
    {
        HelpName = "N",
        Description = "Keep the latest N samples.",
    };

    private readonly Option<TimeSpan?> _duration = Durations.Option(
        "--duration", "Keep the samples within this time of the newest, such as 15m or 30d.");

    private readonly Option<double?> _halfLife = Numbers.Option(
        "--half-life", "N", "Halve a sample's weight with each N later samples.");

    private readonly Option<uint?> _digits = new("--significant-digits")
    {
        HelpName = "N",
        Description = "Round losses up to N digits and merge equal ones, to bound an endless feed's memory.",
    };

    private readonly Option<bool> _inMemory = new("--in-memory")
    {
        Description = "Do not store the samples: a restart empties the feed.",
    };

    private readonly Option<TimeSpan?> _history = RecordOptions.History();

    public FeedsCreateCommand()
        : base("create", "Create a feed with a window or other settings.") =>
        Takes(_feed, _window, _duration, _halfLife, _digits, _inMemory, _history);

    protected override async Task RunAsync(Call call, CancellationToken cancellation)
    {
        var settings = new FeedSettings
        {
            WindowCount = Positive(call, _window) ?? 0,
            WindowDuration = Positive(call, _duration)?.ToDuration(),
            HalfLife = Positive(call, _halfLife) ?? 0,
            SignificantDigits = Positive(call, _digits) ?? 0,
            InMemory = call.Get(_inMemory),
            History = RecordOptions.ReadHistory(call.Arguments, _history),
        };
        var feed = await call.Client.CreateFeedAsync(call.Get(_feed), settings, cancellation);
        call.Print(feed, new Page().Line($"feed \"{feed.Name}\" keeps {FeedPages.Keeps(feed.Settings)}"));
    }

    // In the contract 0 means "unset", which is not what someone who typed it meant.
    private static T? Positive<T>(Call call, Option<T?> option)
        where T : struct, IComparable<T> => call.Get(option) is { } value && value.CompareTo(default) <= 0
        ? throw new UsageException($"{option.Name} must be above 0")
        : call.Get(option);
}
