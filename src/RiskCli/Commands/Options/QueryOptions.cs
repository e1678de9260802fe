using System.CommandLine;
using RiskGrpc.V1;

namespace RiskGrpc.Cli.Commands;

/// <summary>The options that say what a report holds.</summary>
internal sealed class QueryOptions
{
    private static readonly string[] DefaultMeasures = ["mean", "stdev", "var(0.99)", "es(0.975)"];

    private readonly Option<string[]> _measures = new("--measure", "-m")
    {
        HelpName = "MEASURE",
        Description = "A measure to report; repeat for more. `riskgrpc measures` lists them. "
            + $"[default: {string.Join(", ", DefaultMeasures)}]",
    };

    private readonly Option<string[]> _orders = new("--compare")
    {
        HelpName = "ORDER",
        Description = "Check each pair for dominance in this order: fsd, ssd, tsd, icx(n), cx(n) or sl(n).",
    };

    private readonly Option<double?> _confidence = Numbers.Option(
        "--confidence", "P", "Add standard errors, and intervals at this level, such as 0.95.");

    private readonly Option<string[]> _definitions = new("--define")
    {
        HelpName = "NAME=LAW",
        Description = "Name a distribution, such as 'model=normal(0, 1)', to report and compare beside the feeds.",
    };

    public QueryOptions(Command command)
    {
        command.Add(_measures);
        command.Add(_orders);
        command.Add(_confidence);
        command.Add(_definitions);
    }

    /// <summary>A query of the feeds and then the definitions, with each pair compared in the order given.</summary>
    public Query Read(ParseResult arguments, IEnumerable<string> feeds, long? asOf = null)
    {
        // In the contract 0 means "no intervals", which is not what someone who typed it meant.
        if (arguments.GetValue(_confidence) is 0)
        {
            throw new UsageException("--confidence lies between 0 and 1, such as 0.95");
        }

        var query = new Query
        {
            Feeds = { feeds },
            Measures = { arguments.GetValue(_measures) is [_, ..] measures ? measures : DefaultMeasures },
            Confidence = arguments.GetValue(_confidence) ?? 0,
        };
        if (asOf is { } instant)
        {
            query.AsOfUnixNanos = instant;
        }

        foreach (var definition in arguments.GetValue(_definitions) ?? [])
        {
            if (definition.Split('=', 2, StringSplitOptions.TrimEntries) is not [[_, ..] name, [_, ..] law])
            {
                throw new UsageException($"--define takes NAME=LAW, as in 'm=normal(0, 1)', not \"{definition}\"");
            }

            if (!query.Definitions.TryAdd(name, law))
            {
                throw new UsageException($"--define names \"{name}\" twice");
            }

            if (!query.Feeds.Contains(name))
            {
                query.Feeds.Add(name);
            }
        }

        foreach (var order in arguments.GetValue(_orders) ?? [])
        {
            if (query.Feeds.Count < 2)
            {
                throw new UsageException("--compare needs at least two feeds, columns or definitions");
            }

            query.Comparisons.Add(query.Feeds.SelectMany((first, index) => query.Feeds.Skip(index + 1)
                .Select(second => new Comparison { First = first, Second = second, Order = order })));
        }

        return query;
    }
}
