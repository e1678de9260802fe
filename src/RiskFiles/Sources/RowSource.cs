using RiskGrpc.Files.Input;

namespace RiskGrpc.Files.Sources;

/// <summary>The rows of an input, whatever its format.</summary>
internal abstract class RowSource : IDisposable
{
    /// <summary>The columns' names so far, in a format that keeps them apart from the rows.</summary>
    public virtual IReadOnlyList<string>? Names => null;

    /// <summary>What separates the cells, in delimited text.</summary>
    public virtual char? Delimiter => null;

    /// <summary>Whether rows are still coming, so that <see cref="All"/> can be read only once.</summary>
    public virtual bool IsLive => false;

    /// <summary>How far the current pass has come, from 0 to 1, where that is known.</summary>
    public virtual double? Progress => null;

    /// <summary>Whether there are many rows, and another thread may read them ahead.</summary>
    public virtual bool IsWorthReadingAhead => false;

    /// <summary>Opens the reader for the format that the first bytes show: a file's name often lies.</summary>
    public static RowSource Open(ByteSource bytes, ReadOptions options, Origin origin, CancellationToken cancellation)
    {
        if (options.Sheet is not null && bytes.Container != Container.Workbook)
        {
            throw origin.Fault("--sheet needs an Excel workbook, and this is not one");
        }

        return bytes.Container switch
        {
            Container.Workbook => new SheetRows(bytes.Whole, options.Sheet, origin),
            Container.Parquet => new ParquetRows(bytes.Whole, options, origin),
            Container.JsonArray => new JsonArrayRows(bytes, options, origin),
            _ => TextRows.Open(bytes, options, origin, cancellation),
        };
    }

    /// <summary>Why a column's cells are all blank, as in "it is a list", or null when they could be read.</summary>
    public virtual string? WhyUnreadable(int column) => null;

    /// <summary>Whether the format itself says that the column holds times.</summary>
    public virtual bool HoldsTimes(int column) => false;

    /// <summary>Every row, from the first.</summary>
    public abstract IEnumerable<Row> All();

    /// <summary>The rows from which the format is decided: all of them, unless the source is live.</summary>
    public virtual IEnumerable<Row> Known() => All();

    public virtual void Dispose()
    {
    }
}
