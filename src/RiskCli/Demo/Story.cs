using System.Diagnostics;
using System.Runtime.CompilerServices;
using RiskGrpc.Client;
using RiskGrpc.V1;

namespace RiskGrpc.Cli.Demo;

/// <summary>Pushes a calm, a shock and a calm again through a client, as any application would.</summary>
internal static class Story
{
    public const int Steps = 200;
    public const int Window = 1000;
    public const string Order = "ssd";

    private const int LossesPerStep = 15;
    private const int ShockBegins = 40;
    private const int ShockEnds = 105;

    public static Limit Limit { get; } = new() { Measure = "es(0.975)", Threshold = 3000 };

    public static string[] Measures { get; } = ["mean", "var(0.99)", Limit.Measure, "lookback", "extropy(4)"];

    public static async IAsyncEnumerable<Moment> PlayAsync(
        RiskClient client, TimeSpan duration, [EnumeratorCancellation] CancellationToken cancellation)
    {
        await client.CreateFeedAsync(Market.Rates, new() { WindowCount = Window }, cancellation);
        await client.CreateFeedAsync(Market.Credit, new() { WindowCount = Window }, cancellation);
        await client.SetLimitAsync(Market.Rates, Limit, cancellationToken: cancellation);
        await using var producer = client.CreateProducer(new Query
        {
            Measures = { Measures },
            Comparisons = { new Comparison { First = Market.Rates, Second = Market.Credit, Order = Order } },
        });

        var market = new Market();
        var clock = new Stopwatch();
        for (var step = 0; step < Steps; step++)
        {
            // The first push fills the windows, so that the first numbers already mean something.
            var losses = market.Next(step == 0 ? Window : LossesPerStep, step is >= ShockBegins and < ShockEnds);
            var response = await producer.PushAsync(losses, cancellation);
            clock.Start();
            yield return new Moment(step, Scene(step), clock.Elapsed, response);

            var lead = (duration * (step + 1) / Steps) - clock.Elapsed;
            await Task.Delay(lead > TimeSpan.Zero ? lead : TimeSpan.Zero, cancellation);
        }
    }

    private static string Scene(int step) => step switch
    {
        < ShockBegins => "Markets are calm.",
        < ShockEnds => "A shock hits the rates desk.",
        _ => "Calm returns, and the shock ages out of the window.",
    };
}
