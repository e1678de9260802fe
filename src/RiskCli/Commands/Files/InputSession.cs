using RiskGrpc.Cli.Output;
using RiskGrpc.Core;
using RiskGrpc.Files;
using RiskGrpc.Files.Input;

namespace RiskGrpc.Cli.Commands;

/// <summary>A command's reading of its file: it can be interrupted, shows progress and passes on the notes.</summary>
internal sealed class InputSession(string path, ReadOptions options, Terminal terminal) : IDisposable
{
    public LossFile File { get; } = new(path, options, terminal.OpenInput);

    /// <summary>The name without its folder, or null for a pipe, whose name says nothing of its content.</summary>
    public string? FileName => LossFile.IsPipe(path) ? null : Path.GetFileName(path);

    public string Kind => $"--kind {(options.Kind ?? LossKind.Loss).ToString().ToLowerInvariant()}";

    /// <summary>Says where the samples came from and how they became losses.</summary>
    public string Heading => $"{File.Origin.Name}: " + options.Kind switch
    {
        LossKind.Pnl => "values read as profits, and negated into losses",
        LossKind.Price => "values read as prices; a loss is minus the return",
        _ => "values read as losses, so a profit is negative",
    } + $" ({Kind})";

    /// <summary>The page under the file's heading, or alone where there is no file.</summary>
    public static Page Headed(InputSession? input, Page page) =>
        input is null ? page : new Page().Line(Cell.Strong(input.Heading)).Gap().Add(page);

    public Task OpenAsync(CancellationToken cancellation) => RunAsync(
        "checking",
        () =>
        {
            File.Open(cancellation);
            return File;
        },
        cancellation);

    /// <summary>Opens the file, for a command that takes one column.</summary>
    public async Task OpenOneColumnAsync(CancellationToken cancellation)
    {
        await OpenAsync(cancellation);
        if (File.Columns.Count > 1)
        {
            throw File.Origin.Fault($"choose one column with --column: {File.ListColumns()}");
        }
    }

    /// <summary>Each column's samples, or only its latest ones.</summary>
    public async Task<ColumnSamples[]> LoadAsync(long? window, bool keepLines, CancellationToken cancellation)
    {
        var columns = await RunAsync("reading", () => ColumnSamples.Load(File, window, keepLines), cancellation);
        TellNotes();
        return columns;
    }

    /// <summary>Opens and reads a file of positions, in all its scenarios or only the latest.</summary>
    public async Task<PositionTable> LoadPositionsAsync(long? window, CancellationToken cancellation)
    {
        await (File.IsLong ? OpenOneColumnAsync(cancellation) : OpenAsync(cancellation));
        var table = await RunAsync("reading", () => PositionTable.Read(File, window), cancellation);
        TellNotes();
        return table;
    }

    /// <summary>Does a pass on another thread, since nothing interrupts a wait for standard input.</summary>
    public async Task<T> RunAsync<T>(string stage, Func<T> pass, CancellationToken cancellation)
    {
        using var progress = new ProgressLine(terminal, () => $"{stage} {File.Origin.Name} {File.Progress:0%}");
        return await Task.Run(pass, cancellation).WaitAsync(cancellation);
    }

    /// <summary>Remarks on a drawdown that adds up returns, and so is not the fall in the price.</summary>
    public void CheckMeasures(IEnumerable<string> measures)
    {
        if (options.Kind == LossKind.Price && measures.FirstOrDefault(SumsLosses) is { } measure)
        {
            terminal.Warn($"{measure} adds the returns up, so it is not the fall in the price, and can exceed 1; "
                + "for that, use a compounded drawdown, as in max_drawdown(compounded)");
        }
    }

    public void TellNotes() => Array.ForEach(File.TakeNotes(), terminal.Warn);

    public void Dispose() => File.Dispose();

    private static bool SumsLosses(string measure) => Measure.Parse(measure).SumsLosses;
}
