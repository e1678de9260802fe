using Parquet;
using RiskGrpc.Files.Input;
using RiskGrpc.Files.Values;

namespace RiskGrpc.Files.Sources;

/// <summary>The rows of a Parquet file, with one row group in memory at a time. Lists and maps are left out.</summary>
internal sealed class ParquetRows : RowSource
{
    private readonly ParquetReader _reader;
    private readonly ParquetColumn[] _columns;
    private readonly Origin _origin;
    private double _progress;

    public ParquetRows(Stream stream, Origin origin)
    {
        (_origin, origin.Unit) = (origin, "row");
        _reader = Guard(() => ParquetReader.CreateAsync(stream, leaveStreamOpen: true).GetAwaiter().GetResult());
        _columns = Guard(() => _reader.Schema.GetDataFields()
            .Where(field => field.MaxRepetitionLevel == 0).Select(field => new ParquetColumn(field)).ToArray());
        Names = Array.ConvertAll(_columns, column => column.Name);
    }

    public override IReadOnlyList<string> Names { get; }

    public override double? Progress => _progress;

    public override IEnumerable<Row> All()
    {
        var line = 0L;
        for (var index = 0; index < _reader.RowGroupCount; index++)
        {
            using var group = Guard(() => _reader.OpenRowGroupReader(index));
            var data = Array.ConvertAll(_columns, column => Guard(() => column.Load(group)));
            try
            {
                var cursors = _columns.Zip(data, (column, values) => column.Cursor(values)).ToArray();
                Field[] Next() => Array.ConvertAll(cursors, next => next());
                for (var row = 0L; row < group.RowCount; row++)
                {
                    _progress = (index + ((double)row / group.RowCount)) / _reader.RowGroupCount;
                    yield return new Row(++line, Guard(Next));
                }
            }
            finally
            {
                Array.ForEach(data, column => column.Dispose());
            }
        }
    }

    public override void Dispose()
    {
        _reader.DisposeAsync().AsTask().GetAwaiter().GetResult();
        base.Dispose();
    }

    // The library meets a damaged file with whatever exception the damage happens to cause.
    private T Guard<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            throw _origin.Fault($"the Parquet data is damaged or of an unsupported kind: {error.Message}", error);
        }
    }
}
