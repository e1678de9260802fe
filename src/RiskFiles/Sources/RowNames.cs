using RiskGrpc.Files.Values;

namespace RiskGrpc.Files.Sources;

/// <summary>R's write.table names each row in a first column, for which the header has no cell.</summary>
internal static class RowNames
{
    /// <summary>The line of such a header, or null.</summary>
    /// <remarks>Rows that are too long may also have shifted, so the first column must look as R writes it.</remarks>
    public static long? HeaderLine(IEnumerable<Row> firstRows, char delimiter)
    {
        if (firstRows.Where(row => !row.IsComment).ToList() is not [var header, _, _, ..] rows
            || header.Fields.Any(cell => cell.IsBlank || (Content.IsNumber(cell) && !cell.IsQuoted))
            || !rows.Skip(1).All(row => row.Fields.Length == header.Fields.Length + 1 && !row.Fields[^1].IsBlank))
        {
            return null;
        }

        var names = rows.Skip(1).Select(row => row[0]).ToList();
        var isQuoted = header.Fields.All(cell => cell.IsQuoted) && names.TrueForAll(cell => cell.IsQuoted);
        var counts = names.Index().All(name => name.Item.ToString() == $"{name.Index + 1}");
        var isUnique = names.DistinctBy(name => name.ToString()).Count() == names.Count;
        return (delimiter is ' ' or '\t' ? counts || (isQuoted && isUnique) : counts && isQuoted) ? header.Line : null;
    }

    public static IEnumerable<Row> Align(IEnumerable<Row> rows, long headerLine) =>
        rows.Select(row => row.Line == headerLine ? new Row(row.Line, [default, .. row.Fields]) : row);
}
