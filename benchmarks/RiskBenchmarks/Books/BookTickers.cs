using System.Numerics.Tensors;
using DuckDB.NET.Data;
using MathNet.Numerics.Statistics;
using RiskGrpc.Core;
using static RiskGrpc.Benchmarks.SimulatedFirm;

namespace RiskGrpc.Benchmarks;

/// <summary>A tick replaces one position, and reads var(0.99) and es(0.975) at its four ancestors.</summary>
internal abstract class FirmTicker(int positions) : Ticker(new SimulatedLosses(), 2 * Spans.Length)
{
    private readonly double[] _tail = new double[13];

    protected SimulatedFirm Firm { get; } = new(positions);

    /// <summary>
    /// Selection, which reorders the losses. Of 500, VaR is the sixth largest, and ES the mean of 12.5.
    /// </summary>
    protected void Read(int level, double[] losses)
    {
        double boundary = ArrayStatistics.OrderStatisticInplace(losses, Scenarios - _tail.Length + 1);
        losses.AsSpan(Scenarios - _tail.Length).CopyTo(_tail);
        Results[2 * level] = ArrayStatistics.OrderStatisticInplace(_tail, _tail.Length - 5);
        Results[(2 * level) + 1] = (TensorPrimitives.Sum<double>(_tail) - (boundary / 2)) / 12.5;
    }
}

internal sealed class BookTicker : FirmTicker
{
    private static readonly Measure ValueAtRisk = Measure.Parse("var(0.99)"), Shortfall = Measure.Parse("es(0.975)");

    private readonly string[] _paths;
    private readonly string[][] _ancestors;
    private readonly ScenarioBook _book;

    public BookTicker(int positions)
        : base(positions)
    {
        _paths = [.. Enumerable.Range(0, positions).Select(PathOf)];
        _ancestors = [.. Enumerable.Range(0, positions / 100).Select(portfolio => AncestorsOf(100 * portfolio))];
        _book = Firm.NewBook();
    }

    public override void Tick()
    {
        (int position, int vector) = Firm.NextTrade();
        _book.Apply(new BookUpdate { Positions = [new(_paths[position], Pool[vector])] });
        int at = 0;
        foreach (string node in _ancestors[position / 100])
        {
            Results[at++] = _book.Evaluate(node, ValueAtRisk).Value!.Value;
            Results[at++] = _book.Evaluate(node, Shortfall).Value!.Value;
        }
    }
}

/// <summary>Running sums in plain doubles, which drift, in arrays found by number and not by path.</summary>
internal sealed class PlainSumsTicker : FirmTicker
{
    private readonly double[][] _positions;
    private readonly double[][][] _sums;
    private readonly double[] _copy = new double[Scenarios];

    public PlainSumsTicker(int positions)
        : base(positions)
    {
        _positions = Vectors(positions);
        _sums = [.. Spans.Select(span => Vectors((positions / span) + 1))];
        for (int position = 0; position < positions; position++)
        {
            Replace(position, FirstLossesOf(position));
        }

        static double[][] Vectors(int count) => [.. Enumerable.Range(0, count).Select(_ => new double[Scenarios])];
    }

    public override void Tick()
    {
        (int position, int vector) = Firm.NextTrade();
        Replace(position, Pool[vector]);
        for (int level = 0; level < Spans.Length; level++)
        {
            _sums[level][position / Spans[level]].CopyTo(_copy, 0);
            Read(level, _copy);
        }
    }

    private void Replace(int position, double[] losses)
    {
        TensorPrimitives.Subtract<double>(losses, _positions[position], _copy);
        losses.CopyTo(_positions[position], 0);
        for (int level = 0; level < Spans.Length; level++)
        {
            double[] sums = _sums[level][position / Spans[level]];
            TensorPrimitives.Add<double>(sums, _copy, sums);
        }
    }
}

/// <summary>
/// An in-memory table with a row for each cell, sorted by position, so that a node is a range of rows.
/// </summary>
internal sealed class DuckDbTicker : FirmTicker, IDisposable
{
    private readonly DuckDBConnection _database = new("Data Source=:memory:");
    private readonly double[] _sums = new double[Scenarios];

    public DuckDbTicker(int positions)
        : base(positions)
    {
        _database.Open();
        Run("CREATE TABLE pool (vector INTEGER, scenario INTEGER, loss DOUBLE)");
        using (DuckDBAppender rows = _database.CreateAppender("pool"))
        {
            for (int cell = 0; cell < PoolSize * Scenarios; cell++)
            {
                (int vector, int scenario) = Math.DivRem(cell, Scenarios);
                rows.CreateRow().AppendValue(vector).AppendValue(scenario).AppendValue(Pool[vector][scenario]).EndRow();
            }
        }

        Run("CREATE TABLE cells (position INTEGER, scenario INTEGER, loss DOUBLE)");
        for (int first = 0; first < positions; first += PoolSize)
        {
            Run($"INSERT INTO cells SELECT {first} + vector, scenario, loss FROM pool "
                + $"WHERE vector < {positions - first}");
        }
    }

    public override void Tick()
    {
        (int position, int vector) = Firm.NextTrade();
        Run($"UPDATE cells SET loss = pool.loss FROM pool WHERE position = {position} AND vector = {vector} "
            + "AND cells.scenario = pool.scenario");
        for (int level = 0; level < Spans.Length; level++)
        {
            int first = position - (position % Spans[level]);
            using DuckDBCommand query = _database.CreateCommand();
            query.CommandText = "SELECT scenario, sum(loss) FROM cells "
                + $"WHERE position BETWEEN {first} AND {first + Spans[level] - 1} GROUP BY scenario";
            using DuckDBDataReader rows = query.ExecuteReader();
            while (rows.Read())
            {
                _sums[rows.GetInt32(0)] = rows.GetDouble(1);
            }

            Read(level, _sums);
        }
    }

    public void Dispose() => _database.Dispose();

    private void Run(string sql)
    {
        using DuckDBCommand command = _database.CreateCommand();
        command.CommandText = sql;
        command.ExecuteNonQuery();
    }
}
