using RiskGrpc.Files.Input;
using RiskGrpc.Files.Samples;
using RiskGrpc.Files.Sources;
using RiskGrpc.Files.Tables;

namespace RiskGrpc.Files;

/// <summary>A file or a pipe, read as columns of losses, oldest first, in memory that does not grow with it.</summary>
/// <remarks>
/// Bytes become rows (Sources), a first pass decides the layout and each column's format (Tables), and each later
/// pass turns rows into samples (Samples). Whatever is doubtful is an error or a note.
/// </remarks>
internal sealed class LossFile(string path, ReadOptions options, Func<Stream> standardInput) : IDisposable
{
    public const string StandardInput = "-";

    private ByteSource? _bytes;
    private RowSource? _source;
    private Table? _table;
    private ColumnChoice? _columns;
    private RowReader? _pass;

    public Origin Origin { get; } = new(path == StandardInput ? "standard input" : path, options.OnBadRow);

    /// <summary>The names of the chosen columns, once the file is open.</summary>
    public IReadOnlyList<string> Columns { get; private set; } = [];

    /// <summary>The names of a long file's groups, by <see cref="Observation.Group"/>; otherwise one, "".</summary>
    /// <remarks>A live pipe adds to them on the thread that reads it.</remarks>
    public IReadOnlyList<string> Groups => _table!.Groups.Names;

    /// <summary>Whether some columns divide the rows into groups.</summary>
    public bool IsLong => options.GroupColumns.Count > 0;

    public ReadOptions Options => options;

    public bool HasDates => _table?.Dates is not null;

    /// <summary>A name for each column of each group, group by group: the column's, the group's, or both.</summary>
    public IEnumerable<string> Series => Groups.SelectMany(group =>
        Columns.Select(column => group == "" ? column : Columns.Count == 1 ? group : $"{group}/{column}"));

    /// <summary>Whether it is a pipe that is still open, and so can be read only once.</summary>
    public bool IsLive => _source?.IsLive == true;

    /// <summary>How far the current pass has come, from 0 to 1, where that is known.</summary>
    public double? Progress => _source?.Progress;

    /// <summary>Whether the path names standard input, a pipe or a device. It is not opened.</summary>
    public static bool IsPipe(string path) => path == StandardInput || ByteSource.IsPipe(path);

    /// <summary>Decides the format. It blocks while a pipe is silent.</summary>
    public void Open(CancellationToken cancellation)
    {
        var stream = path == StandardInput ? standardInput() : ByteSource.OpenFile(path, Origin);
        _bytes = ByteSource.Open(stream, options.Follow, Origin);
        _source = RowSource.Open(_bytes, options, Origin, cancellation);
        _table = new Table(_source, options, Origin, cancellation);
        _columns = new ColumnChoice(_table);
        Columns = [.. _columns.Losses.Select(_table.Layout.NameOf)];
        if (_table.Timeline is { IsNewestFirst: true })
        {
            Origin.Note("newest", "the dates run newest first, so the rows were read from the bottom");
        }

        if (_table.Timeline is null && options.Order == RowOrder.Date)
        {
            throw Origin.Fault("--order date needs a column of dates; --date-column names one");
        }
    }

    public string ListColumns() => _table!.Layout.List(_columns!.Losses);

    public InputException NoSamples() => Origin.Fault(
        $"there are no samples in {ListColumns()}"
        + (options.Kind == LossKind.Price ? "; a return needs two prices" : ""));

    /// <summary>The rows that give a sample, oldest first. A bad row ends the sequence with its error.</summary>
    public IEnumerable<Observation> Read() =>
        ReadWithGaps().Where(row => !double.IsNaN(row.Weight) && row.Losses.AsSpan().ContainsAnyExcept(double.NaN));

    /// <summary>Those, and the rows that have values but no sample: a first price, or one without its weight.</summary>
    public IEnumerable<Observation> ReadWithGaps()
    {
        var table = _table ?? throw new InvalidOperationException("The file is not open.");
        Origin.IsReading = true;
        var rows = (_pass = new RowReader(table, _columns!)).Read();
        if (table.Timeline is { } timeline && (timeline.IsNewestFirst || options.Order == RowOrder.Date))
        {
            rows = RowSorter.Sort(rows, timeline.IsNewestFirst);
        }

        rows = LossConversion.Apply(rows, options.Kind, Columns, Origin);
        return table.Timeline is { KnowsTimes: false } ? rows.Select(row => row with { Time = null }) : rows;
    }

    /// <summary>What the user should know, and has not been told, about the reading so far.</summary>
    public string[] TakeNotes()
    {
        _pass?.NoteGaps();
        return Origin.TakeNotes();
    }

    public void Dispose()
    {
        _source?.Dispose();
        _bytes?.Dispose();
    }
}
