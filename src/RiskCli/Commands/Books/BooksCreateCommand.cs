using System.CommandLine;
using Google.Protobuf.WellKnownTypes;
using RiskGrpc.Cli.Output;
using RiskGrpc.Files.Flags;
using RiskGrpc.V1;

namespace RiskGrpc.Cli.Commands;

/// <summary>Creates an empty book.</summary>
internal sealed class BooksCreateCommand : ClientCommand
{
    private readonly Argument<string> _book = BookOptions.Argument();

    private readonly Option<uint?> _scenarios = new("--scenarios")
    {
        HelpName = "N",
        Description = "Make a scenario set, in which each position has N losses.",
    };

    private readonly Option<string> _set = FormatFlags.Text("--scenario-set", "ID", "The set's name. [default: 1]");

    private readonly Option<bool> _timeline = new("--timeline")
    {
        Description = "Make a timeline, to which positions report their losses separately.",
    };

    private readonly Option<ulong?> _window = new("--window")
    {
        HelpName = "N",
        Description = "Keep a timeline's latest N complete times.",
    };

    private readonly Option<TimeSpan?> _interval = Durations.Option(
        "--interval", "Round a timeline's times down to a multiple of this, such as 1d.");

    private readonly Option<TimeSpan?> _history = RecordOptions.History("; it cannot be changed later");

    public BooksCreateCommand()
        : base("create", "Create an empty book. `books load` creates a scenario set with dates by itself.") =>
        Takes(_book, _scenarios, _set, _timeline, _window, _interval, _history);

    protected override async Task RunAsync(Call call, CancellationToken cancellation)
    {
        var (window, interval, id) = (call.Get(_window), call.Get(_interval), call.Get(_set));
        BookSettings settings = (call.Get(_timeline), call.Get(_scenarios)) switch
        {
            _ when window == 0 || interval <= TimeSpan.Zero =>
                throw new UsageException("--window and --interval must be above 0"),
            (true, null) when id is null =>
                new() { Timeline = new() { WindowCount = window ?? 0, Interval = interval?.ToDuration() } },
            (false, { } count) when window is null && interval is null =>
                new() { ScenarioSet = new() { Id = id ?? "1", Count = count } },
            _ => throw new UsageException(
                "give either --scenarios, perhaps with --scenario-set, or --timeline, with --window and --interval"),
        };
        settings.History = RecordOptions.ReadHistory(call.Arguments, _history);
        var book = await call.Client.CreateBookAsync(call.Get(_book), settings, cancellation);
        call.Print(book, new Page().Line($"book \"{book.Name}\" holds {BookPages.Holds(book.Settings)}"));
    }
}
