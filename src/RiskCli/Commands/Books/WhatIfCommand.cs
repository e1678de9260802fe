using System.CommandLine;
using RiskGrpc.Cli.Output;
using RiskGrpc.Files.Flags;
using RiskGrpc.V1;

namespace RiskGrpc.Cli.Commands;

/// <summary>`riskgrpc what-if`: what a trade would do to a book, and whether its limits would let it pass.</summary>
internal sealed class WhatIfCommand : ToolCommand
{
    private static readonly string[] DefaultMeasures = ["var(0.99)", "es(0.975)"];

    private readonly Option<string> _book = BookOptions.Book("The book to try it on. Nothing is stored.");
    private readonly Option<string> _under = BookOptions.Under();

    private readonly Option<string[]> _remove = new("--remove")
    {
        HelpName = "PATH",
        Description = "A position to take out; repeat for more. FILE may then be left out.",
    };

    private readonly Option<string[]> _measures = new("--measure", "-m")
    {
        HelpName = "MEASURE",
        Description = $"A measure to report; repeat for more. [default: {string.Join(", ", DefaultMeasures)}]",
    };

    private readonly Option<string[]> _orders = new("--compare")
    {
        HelpName = "ORDER",
        Description = "Compare each node afterwards with itself before, in this order, such as ssd.",
    };

    private readonly WindowOption _window = new();
    private readonly JsonOption<WhatIfResponse> _json = new();
    private readonly InputOptions _input;
    private readonly ServerOptions _server;

    public WhatIfCommand()
        : base("what-if", "Show what a file's positions would do to a book, and whether a limit would block them.")
    {
        Add(_book);
        _input = new InputOptions(this, FileShape.Positions);
        Array.ForEach<Option>([_under, _remove, _measures, _orders, _window, _json], Add);
        _input.AddFormatOptions(this);
        _server = new ServerOptions(this);
    }

    public override async Task RunAsync(ParseResult arguments, Terminal terminal, CancellationToken cancellation)
    {
        using var input = _input.Read(arguments, terminal, needsTimes: true);
        var request = new WhatIfRequest
        {
            Book = arguments.GetRequiredValue(_book),
            Remove = { arguments.GetValue(_remove) ?? [] },
            Orders = { arguments.GetValue(_orders) ?? [] },
            Query = new() { Measures = { arguments.GetValue(_measures) is [_, ..] named ? named : DefaultMeasures } },
        };
        if (input is null && request.Remove.Count == 0)
        {
            throw new UsageException("give a FILE of positions, or one to --remove");
        }

        using var client = _server.Connect(arguments, terminal);
        var set = (await client.GetBookAsync(request.Book, cancellation)).Settings.ScenarioSet
            ?? throw new UsageException($"what-if is for scenario sets, and book \"{request.Book}\" is a timeline");
        request.ScenarioSet = set.Id;
        if (input is not null)
        {
            var table = await input.LoadPositionsAsync(_window.Read(arguments), cancellation);
            var positions = new FilePositions(table, arguments.GetValue(_under), input.File.Origin);
            positions.Check(set);
            request.Positions.Add(positions.Vectors());
        }

        var answer = await client.WhatIfAsync(request, cancellation);
        _json.Print(arguments, terminal, answer, () => InputSession.Headed(input, WhatIfPage.Of(answer)));
    }
}
