using Parquet;
using RiskGrpc.Files.Input;
using RiskGrpc.Files.Values;

namespace RiskGrpc.Files.Sources;

/// <summary>The rows of a Parquet file, with one row group of the columns in use in memory at a time.</summary>
internal sealed class ParquetRows : RowSource
{
    private readonly ParquetReader _reader;
    private readonly ParquetColumn[] _columns;
    private readonly int[] _inUse;
    private readonly Origin _origin;
    private double _progress;

    public ParquetRows(Stream stream, ReadOptions options, Origin origin)
    {
        (_origin, origin.Unit) = (origin, "row");
        _reader = Guard(() => ParquetReader.CreateAsync(stream, leaveStreamOpen: true).GetAwaiter().GetResult());
        var periods = PandasPeriods.Of(_reader.CustomMetadata);

        // The library refuses a whole schema that has a 16-bit float, so such a column passes as plain bytes.
        var halves = _reader.Metadata!.Schema.FindAll(element => element.LogicalType?.FLOAT16 is not null);
        halves.ForEach(element => element.LogicalType = null);

        // Lists come last, so that they take no other column's position, and once, however many parts they have.
        _columns = Guard(() => _reader.Schema.GetDataFields().OrderBy(field => field.MaxRepetitionLevel > 0)
            .Select(field => new ParquetColumn(field, periods.GetValueOrDefault(field.Name))
            {
                HoldsHalves = halves.Contains(field.SchemaElement!),
            })
            .DistinctBy(column => column.WhyUnreadable is null ? column : (object)column.Name).ToArray());
        Names = Array.ConvertAll(_columns, column => column.Name);
        _inUse = [.. Enumerable.Range(0, _columns.Length).Where(column => IsInUse(column, options))];
    }

    public override IReadOnlyList<string> Names { get; }

    public override double? Progress => _progress;

    public override string? WhyUnreadable(int column) => _columns[column].WhyUnreadable;

    public override bool HoldsTimes(int column) => _columns[column].HoldsTimes;

    public override IEnumerable<Row> All()
    {
        var line = 0L;
        for (var index = 0; index < _reader.RowGroupCount; index++)
        {
            using var group = Guard(() => _reader.OpenRowGroupReader(index));
            var data = Array.ConvertAll(_inUse, column => _columns[column].Load(group));
            try
            {
                var cursors = _inUse.Zip(data, (column, values) => _columns[column].Cursor(values)).ToArray();
                Func<Field[]> next = () => Cells(cursors);
                for (var row = 0L; row < group.RowCount; row++)
                {
                    _progress = (index + ((double)row / group.RowCount)) / _reader.RowGroupCount;
                    yield return new Row(++line, Guard(next));
                }
            }
            finally
            {
                Array.ForEach(data, column => column?.Dispose());
            }
        }
    }

    public override void Dispose()
    {
        _reader.DisposeAsync().AsTask().GetAwaiter().GetResult();
        base.Dispose();
    }

    // Beside those named: whatever may date a row, number it, or label it as a total or as another desk's.
    private bool IsInUse(int column, ReadOptions options) => options.Columns.Count == 0 || column == 0
        || _columns[column] is { HoldsTimes: true } or { HoldsText: true } || Vocabulary.DateName.IsMatch(Names[column])
        || options.NamedColumns.Any(name => name.Trim() == $"{column + 1}"
            || name.Trim().Equals(Names[column].Trim(), StringComparison.OrdinalIgnoreCase));

    private Field[] Cells(Func<Field>[] cursors)
    {
        var cells = new Field[_columns.Length];
        for (var i = 0; i < cursors.Length; i++)
        {
            cells[_inUse[i]] = cursors[i]();
        }

        return cells;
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
