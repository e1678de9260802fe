using Grpc.Core;
using MathNet.Numerics.Distributions;
using RiskGrpc.Cli.Output;
using RiskGrpc.V1;
using Spectre.Console;

namespace RiskGrpc.Cli.Demo;

/// <summary>A small simulated firm in a book: a trade that the gate refuses, and a hedge that it accepts.</summary>
internal sealed class Firm(RiskService.RiskServiceClient rpc, CancellationToken cancellation)
{
    private const string Name = "firm", Set = "simulated", Measure = "es(0.975)";
    private const int Scenarios = 500;
    private const double Threshold = 25_000;

    private readonly Random _random = new(11);

    /// <summary>How far rates and spreads move in each scenario.</summary>
    private double[] _rates = [], _spreads = [];

    /// <summary>Loads the book, so that the dashboard shows it from the start.</summary>
    public async Task OpenAsync()
    {
        (_rates, _spreads) = (Draw(), Draw());
        var settings = new BookSettings { ScenarioSet = new() { Id = Set, Count = Scenarios } };
        await rpc.CreateBookAsync(new() { Name = Name, Settings = settings }, cancellationToken: cancellation);
        await rpc.UpdateBookAsync(
            Update(
                Position("rates/swaps/10y", rates: 4_000, spreads: 0),
                Position("rates/swaps/2y", rates: -1_000, spreads: 0),
                Position("rates/bonds/30y", rates: 2_500, spreads: 300),
                Position("credit/high-grade", rates: 800, spreads: 1_500),
                Position("credit/high-yield", rates: 0, spreads: 2_500),
                Position("fx/carry", rates: -600, spreads: 400)),
            cancellationToken: cancellation);
        var limit = new Limit { Measure = Measure, Threshold = Threshold };
        await rpc.SetLimitAsync(new() { Feed = Name, Limit = limit }, cancellationToken: cancellation);
    }

    public async Task<Page> TradeAsync()
    {
        var whole = await rpc.BreakdownAsync(new() { Node = Name, Measure = Measure }, cancellationToken: cancellation);
        var desks = new TextTable().Text($"  {Measure}").Numbers("standalone", "contribution");
        foreach (var desk in whole.Parts)
        {
            desks.Row($"  {Name}/{desk.Name}", Amount(desk.Standalone), Amount(desk.Contribution));
        }

        var page = new Page().Line()
            .Line(Cell.Strong(
                "A simulated firm"), $" keeps its positions in a book, with a limit of {Amount(Threshold)}.")
            .Add(desks.Row($"  {Name}", Amount(whole.Value), Amount(whole.Value)));
        var swap = Position("rates/swaps/30y", rates: 3_000, spreads: 0);
        page.Line(await TryAsync("A trader adds a large swap", swap));
        page.Line(await TryAsync("The desk hedges with futures", Position("rates/futures/10y", -3_500, 0)));
        return page.Line(await TryAsync("The trader tries the swap again", swap));
    }

    private static string Amount(double value) => Formats.Count((long)Math.Round(value));

    private static UpdateBookRequest Update(params Position[] positions) => new()
    {
        Book = Name,
        UpdateId = Guid.NewGuid().ToString(),
        ScenarioSet = Set,
        Positions = { positions },
        EnforceLimits = true,
        Query = new() { Feeds = { Name }, Measures = { Measure } },
    };

    private async Task<Cell[]> TryAsync(string action, Position position)
    {
        try
        {
            var answer = await rpc.UpdateBookAsync(Update(position), cancellationToken: cancellation);
            var value = Amount(answer.Report.Feeds[0].Estimates[0].Value);
            return [$"  {action}: ", Cell.Strong("accepted", Color.Green), $"; {Measure} is now {value}"];
        }
        catch (RpcException refusal) when (refusal.StatusCode == StatusCode.FailedPrecondition)
        {
            var check = Rejections.BlockingLimits(refusal)[0];
            return [$"  {action}: ", Cell.Strong("refused", Color.Red), $"; {Measure} would be {Amount(check.After)}"];
        }
    }

    private Position Position(string path, double rates, double spreads) => new()
    {
        Path = path,
        Losses = { Draw().Select((own, s) => Math.Round((rates * _rates[s]) + (spreads * _spreads[s]) + (200 * own))) },
    };

    private double[] Draw() => [.. StudentT.Samples(_random, 0, 1, freedom: 6).Take(Scenarios)];
}
