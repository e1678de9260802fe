using RiskGrpc.Files.Values;

namespace RiskGrpc.Files.Sources;

/// <summary>The cells of one row, and the line on which it starts.</summary>
internal sealed class Row(long line, Field[] fields, bool isComment = false)
{
    public long Line => line;

    public Field[] Fields => fields;

    /// <summary>Whether the line began with "# ", which is not part of its first cell.</summary>
    public bool IsComment => isComment;

    public bool IsBlank => this[0].IsBlank && Array.TrueForAll(fields, cell => cell.IsBlank);

    /// <summary>How many cells hold something.</summary>
    public int Filled => fields.Count(cell => !cell.IsBlank);

    /// <summary>A cell beyond the row's end is blank.</summary>
    public Field this[int column] => column < fields.Length ? fields[column] : default;

    public override string ToString() => string.Join(", ", fields.Where(cell => !cell.IsBlank));
}
