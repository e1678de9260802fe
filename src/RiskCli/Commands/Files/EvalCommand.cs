using System.CommandLine;
using Grpc.Core;
using RiskGrpc.Cli.Output;
using RiskGrpc.Files.Flags;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Queries;
using RiskGrpc.V1;

namespace RiskGrpc.Cli.Commands;

/// <summary>`riskgrpc eval`: measures and compares a file's columns, and distributions.</summary>
internal sealed class EvalCommand : ToolCommand
{
    private readonly InputOptions _input;
    private readonly QueryOptions _query;
    private readonly WindowOption _window = new();

    private readonly Option<uint?> _bootstrap = new("--bootstrap")
    {
        HelpName = "N",
        Description = "Add p-values to --compare, from N resamples of a block bootstrap, such as 999.",
    };

    private readonly Option<ulong?> _seed = new("--seed")
    {
        HelpName = "N",
        Description = "Seeds --bootstrap. [default: 0]",
    };

    private readonly Option<uint?> _blockLength = new("--block-length")
    {
        HelpName = "N",
        Description = "The consecutive samples that --bootstrap draws together. [default: from the sample size]",
    };

    private readonly JsonOption<Report> _json = new();
    private readonly ServerOptions _server;

    public EvalCommand()
        : base("eval", "Measure and compare a file's columns. Needs no server.")
    {
        _input = new InputOptions(this, FileShape.SeveralColumns | FileShape.SeveralFeeds);
        _query = new QueryOptions(this);
        Array.ForEach<Option>([_window, _bootstrap, _seed, _blockLength, _json], Add);
        _input.AddFormatOptions(this);
        _server = new ServerOptions(this);
        Options.First(option => option.Name == "--server").Description = "Have this server compute; it stores nothing.";
    }

    public override async Task RunAsync(ParseResult arguments, Terminal terminal, CancellationToken cancellation)
    {
        var (window, bootstrap) = (_window.Read(arguments), ReadBootstrap(arguments));
        using var input = _input.Read(arguments, terminal);
        await (input?.OpenAsync(cancellation) ?? Task.CompletedTask);
        var query = _query.Read(arguments, input?.File.Series ?? []);
        Check(query, input, window, bootstrap);
        foreach (var comparison in query.Comparisons)
        {
            comparison.Bootstrap = bootstrap;
        }

        // A mistake in the query is reported before the samples are read.
        _ = PreparedQuery.Prepare(query, LocalEngine.Limits);
        input?.CheckMeasures(query.Measures);
        var columns = input is null ? [] : await input.LoadAsync(window, keepLines: false, cancellation);
        var request = new EvaluateRequest { Query = query, Batches = { columns.SelectMany(column => column.Window) } };
        Report report;
        using (new ProgressLine(terminal, () => "computing"))
        {
            report = _server.IsGiven(arguments)
                ? await OnServerAsync(request, arguments, terminal, cancellation)
                : await HereAsync(request, cancellation);
        }

        // Only the window was evaluated, but `total` counts the samples before it too.
        foreach (var (feed, column) in report.Feeds.Zip(columns))
        {
            feed.Total = (ulong)column.Total;
        }

        _json.Print(arguments, terminal, report, () => ReportPage.Of(report, input?.Heading ?? ""));
    }

    private static void Check(Query query, InputSession? input, long? window, Bootstrap? bootstrap)
    {
        var mistake = query.Feeds.Count == 0 ? "give a FILE, - for standard input, or a distribution with --define"
            : input is null && window is not null ? "--window needs a FILE"
            : bootstrap is not null && query.Comparisons.Count == 0 ? "--bootstrap needs --compare"
            : input?.File.Series.FirstOrDefault(query.Definitions.ContainsKey) is { } name
                ? $"--define names \"{name}\", which is also a column"
                : null;
        if (mistake is not null)
        {
            throw new UsageException(mistake);
        }
    }

    private static async Task<Report> HereAsync(EvaluateRequest request, CancellationToken cancellation)
    {
        await using var engine = await LocalEngine.OpenAsync(cancellation);
        return (await engine.Reports.EvaluateAsync(Caller.Unrestricted, request, cancellation)).Report;
    }

    private async Task<Report> OnServerAsync(
        EvaluateRequest request, ParseResult arguments, Terminal terminal, CancellationToken cancellation)
    {
        using var client = _server.Connect(arguments, terminal);
        try
        {
            return (await client.Rpc.EvaluateAsync(request, cancellationToken: cancellation)).Report;
        }
        catch (RpcException refusal) when (refusal.StatusCode == StatusCode.ResourceExhausted)
        {
            throw new UsageException($"{refusal.Status.Detail}\nWithout --server, a file may have any size.", refusal);
        }
    }

    private Bootstrap? ReadBootstrap(ParseResult arguments)
    {
        var (seed, blockLength) = (arguments.GetValue(_seed), arguments.GetValue(_blockLength));
        return arguments.GetValue(_bootstrap) switch
        {
            0 => throw new UsageException("--bootstrap takes a number of resamples from 1, such as 999"),
            { } replicates => new() { Replicates = replicates, Seed = seed ?? 0, BlockLength = blockLength ?? 0 },
            null when seed is null && blockLength is null => null,
            null => throw new UsageException("--seed and --block-length need --bootstrap"),
        };
    }
}
