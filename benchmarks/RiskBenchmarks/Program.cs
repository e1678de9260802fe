using System.Globalization;
using BenchmarkDotNet.Running;
using RiskGrpc.Benchmarks;
using Xunit.Sdk;

switch (args)
{
    case ["ratios", .. var parts]:
        Table.BeginRatios();
        string[] all =
            ["tails", "body", "libraries", "models", "books", "book-server", "files", "server", "history", "replicas"];
        foreach (string part in parts.Length > 0 ? parts : all)
        {
            await RatiosAsync(part);
        }

        break;
    case ["watchers"]:
        await Scale.WatchersAsync();
        break;
    case ["memory"]:
        await Scale.MemoryAsync();
        break;
    case ["ten-million"]:
        Scale.TenMillion();
        break;
    case ["neighbours", .. var loads]:
        await Neighbours.RunAsync(loads);
        break;
    case ["pauses"]:
        Pauses.Run();
        break;
    case ["beside", var otherCore]:
        BuildRatios.Beside(otherCore);
        break;
    case ["echo", .. var store]:
        await EchoServer.ServeAsync(store);
        break;
    case ["spin", var window, .. var measures]:
        // Something for a profiler to watch.
        ProductTicker ticker = ProductTicker.Steady(int.Parse(window, CultureInfo.InvariantCulture)).Reading(measures);
        Console.WriteLine($"{Table.Time(Turns.Time(ticker, ticker).Ours)} a tick");
        break;
    default:
        BenchmarkSwitcher.FromAssembly(typeof(TickBenchmarks).Assembly).Run(args);
        break;
}

static async Task RatiosAsync(string part)
{
    try
    {
        await (part switch
        {
            "tails" => Task.Run(CoreRatios.Tails),
            "body" => Task.Run(CoreRatios.Body),
            "libraries" => Task.Run(CoreRatios.Libraries),
            "models" => Task.Run(ModelRatios.Run),
            "books" => Task.Run(BookRatios.Core),
            "files" => FileRatios.RunAsync(),
            "book-server" => BookServerRatios.RunAsync(),
            "server" => ServerRatios.SqliteAsync(),
            "history" => HistoryRatios.RunAsync(),
            "replicas" => ReplicaRatios.RunAsync(),
            _ => throw new ArgumentException(
                $"\"{part}\" is not tails, body, libraries, models, books, book-server, files, server, history "
                    + "or replicas"),
        });
    }
    catch (SkipException missing)
    {
        Table.Row(part, $"not run: {missing.Message.Split('$')[^1]}", "", "", "", "");
    }
}
