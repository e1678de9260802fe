using RiskGrpc.Files;
using RiskGrpc.Files.Samples;
using RiskGrpc.V1;

namespace RiskGrpc.Cli.Commands;

/// <summary>One column's samples, or one group's in it, in memory: all, or a window of the latest.</summary>
internal sealed class ColumnSamples
{
    private readonly Queue<Batch> _full = [];
    private readonly Queue<long>? _lines;
    private readonly long _window;
    private Batch _open;
    private long _held;

    private ColumnSamples(string name, long window, bool keepLines) =>
        (Name, _window, _lines, _open) = (name, window, keepLines ? [] : null, new Batch { Feed = name });

    public string Name { get; }

    /// <summary>How many samples the column gave, in the window or before it.</summary>
    public long Total { get; private set; }

    public long Count => Math.Min(Total, _window);

    /// <summary>The window, as batches of a feed named after the column.</summary>
    public IEnumerable<Batch> Window => _full.Append(_open)
        .Select((batch, index) => index == 0 && _held > Count ? Batches.Skip(batch, (int)(_held - Count)) : batch);

    /// <summary>The line of each sample in the window, if they were kept.</summary>
    public IEnumerable<long> Lines => _lines ?? [];

    /// <summary>Each sample's <see cref="Observation.Forecasts"/>, if the file has any. A window drops none.</summary>
    public List<double[]> Forecasts { get; } = [];

    public static ColumnSamples[] Load(LossFile file, long? window, bool keepLines)
    {
        ColumnSamples[] columns =
            [.. file.Series.Select(name => new ColumnSamples(name, window ?? long.MaxValue, keepLines))];
        foreach (var row in file.Read())
        {
            for (var column = 0; column < row.Losses.Length; column++)
            {
                if (!double.IsNaN(row.Losses[column]))
                {
                    columns[(row.Group * row.Losses.Length) + column].Add(row, column);
                }
            }
        }

        return Array.Exists(columns, column => column.Total > 0) ? columns : throw file.NoSamples();
    }

    private void Add(Observation row, int column)
    {
        while (!Batches.TryAdd(_open, row, column))
        {
            // The next batch is likely to be as large, and growing it would copy it several times.
            var next = new Batch { Feed = Name };
            (next.Losses.Capacity, next.TimesUnixNanos.Capacity) = (_open.Losses.Count, _open.TimesUnixNanos.Count);
            _full.Enqueue(_open);
            _open = next;
        }

        (Total, _held) = (Total + 1, _held + 1);
        while (_full.TryPeek(out var oldest) && _held - oldest.Losses.Count >= _window)
        {
            _held -= _full.Dequeue().Losses.Count;
        }

        if (row.Forecasts.Length > 0)
        {
            Forecasts.Add(row.Forecasts);
        }

        _lines?.Enqueue(row.Line);
        if (_lines?.Count > _window)
        {
            _lines.Dequeue();
        }
    }
}
