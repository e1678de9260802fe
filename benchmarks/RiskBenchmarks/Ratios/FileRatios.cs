using System.Diagnostics;
using System.Globalization;
using DuckDB.NET.Data;
using RiskGrpc.Testing;
using RiskGrpc.V1;

namespace RiskGrpc.Benchmarks;

/// <summary>Commands on a long CSV file, from the start of the process to its end, beside other tools.</summary>
internal static class FileRatios
{
    private const int Rows = 5_000_000, RollingRows = 1_000_000, RollingWindow = 1000;
    private const int Rounds = 3;

    // The levels cut the sample between two rows, so that every tool means the same by VaR and ES.
    private const string Pandas = """
        import sys, numpy, pandas
        losses = pandas.read_csv(sys.argv[1], parse_dates=["time"])["loss"].to_numpy()
        var, tail = len(losses) * 99 // 100 - 1, len(losses) * 975 // 1000
        losses = numpy.partition(losses, [tail, var])
        print(losses[var], losses[tail:].mean())
        """;

    public static async Task RunAsync()
    {
        string python = Environment.GetEnvironmentVariable("RISKGRPC_PYTHON") ?? Prerequisite.Program("python3");
        await using (ToolProcess probe = ToolProcess.Start(new ProcessStartInfo(python, ["-c", "import pandas"])))
        {
            Prerequisite.Require(await probe.WaitForExitAsync() == 0, "set RISKGRPC_PYTHON to a Python with pandas");
        }

        using var folder = new TemporaryDirectory();
        string file = Write(folder.PathOf("losses.csv"), Rows);
        double[] medians =
            await RaceAsync(() => OursAsync(file), () => PandasAsync(python, file), () => DuckDbAsync(file));
        const string Work = "`eval` of five million rows";
        Table.Within(Work, "pandas `read_csv` and NumPy", (medians[0], medians[1]), 1);
        Table.Within(Work, "DuckDB, already started", (medians[0], medians[2]));

        Write(file, RollingRows);
        medians = await RaceAsync(() => OurRollingAsync(file), () => DuckDbRollingAsync(file));
        Table.Within("`rolling` VaR of a million rows", "DuckDB, already started", (medians[0], medians[1]));
    }

    /// <summary>The median time of each tool. They must all give the first one's values.</summary>
    private static async Task<double[]> RaceAsync(params Func<Task<double[]>>[] tools)
    {
        List<double>[] seconds = Array.ConvertAll(tools, _ => new List<double>());
        double[]? ours = null;
        for (int turn = 0; turn < Rounds * tools.Length; turn++)
        {
            long started = Stopwatch.GetTimestamp();
            double[] values = await tools[turn % tools.Length]();
            seconds[turn % tools.Length].Add(Turns.SecondsSince(started));
            if (values.Length != (ours ??= values).Length
                || !values.Zip(ours).All(pair => Math.Abs((pair.First / pair.Second) - 1) < 1e-9))
            {
                throw new InvalidOperationException($"tool {turn % tools.Length} gives other values than ours");
            }
        }

        return Array.ConvertAll(seconds, times => times.Order().ElementAt(Rounds / 2));
    }

    private static string Write(string path, int rows)
    {
        var losses = new SimulatedLosses();
        var start = new DateTime(2020, 1, 1);
        File.WriteAllLines(path, Enumerable.Range(0, rows)
            .Select(row => string.Create(
                CultureInfo.InvariantCulture, $"{start.AddSeconds(row):yyyy-MM-dd HH:mm:ss},{1000 * losses.Next():F2}"))
            .Prepend("time,loss"));
        return path;
    }

    private static async Task<double[]> OursAsync(string file)
    {
        string[] arguments = ["eval", file, "-m", "var(0.99)", "-m", "es(0.975)", "--json"];
        string json = await OutputAsync(ToolProcess.Start(arguments));
        return [.. Report.Parser.ParseJson(json).Feeds[0].Estimates.Select(estimate => estimate.Value)];
    }

    private static async Task<double[]> PandasAsync(string python, string file)
    {
        string line = await OutputAsync(ToolProcess.Start(new ProcessStartInfo(python, ["-c", Pandas, file])));
        return Array.ConvertAll(line.Split(' '), number => double.Parse(number, CultureInfo.InvariantCulture));
    }

    // It reads the times too, as the others do.
    private static async Task<double[]> DuckDbAsync(string file)
    {
        await using var database = new DuckDBConnection("Data Source=:memory:");
        await database.OpenAsync();
        await using DuckDBCommand query = database.CreateCommand();
        query.CommandText = $"""
            with rows as materialized (select time, loss from read_csv('{file}')),
                 tail as (select loss from rows order by loss desc limit {Rows / 40})
            select (select loss from tail order by loss desc limit 1 offset {Rows / 100}),
                   (select avg(loss) from tail), (select max(time) from rows)
            """;
        await using var row = await query.ExecuteReaderAsync();
        await row.ReadAsync();
        return [row.GetDouble(0), row.GetDouble(1)];
    }

    private static async Task<double[]> OurRollingAsync(string file)
    {
        string[] arguments = ["rolling", file, "--window", $"{RollingWindow}", "-m", "var(0.99)"];
        string csv = await OutputAsync(ToolProcess.Start(arguments));
        return LastColumn(csv.Split('\n', StringSplitOptions.RemoveEmptyEntries));
    }

    private static async Task<double[]> DuckDbRollingAsync(string file)
    {
        await using var database = new DuckDBConnection("Data Source=:memory:");
        await database.OpenAsync();
        await using DuckDBCommand query = database.CreateCommand();
        query.CommandText = $"""
            copy (
                select time, quantile_disc(loss, 0.99) over (order by time rows {RollingWindow - 1} preceding)
                from read_csv('{file}') order by time offset {RollingWindow - 1})
            to '{file}.out' (header)
            """;
        await query.ExecuteNonQueryAsync();
        return LastColumn(File.ReadLines($"{file}.out"));
    }

    private static double[] LastColumn(IEnumerable<string> csv) => [.. csv.Skip(1).Select(
        row => double.Parse(row.AsSpan(row.LastIndexOf(',') + 1), CultureInfo.InvariantCulture))];

    private static async Task<string> OutputAsync(ToolProcess process)
    {
        await using (process)
        {
            return await process.WaitForExitAsync() == 0
                ? process.Output
                : throw new InvalidOperationException(process.Error);
        }
    }
}
