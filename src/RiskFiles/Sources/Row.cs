using RiskGrpc.Files.Values;

namespace RiskGrpc.Files.Sources;

/// <summary>The cells of one row, and the line on which it starts.</summary>
internal sealed class Row(long line, Field[] fields, bool isComment = false)
{
    private int _dateColumn = -1;
    private DateText? _date;

    public long Line => line;

    public Field[] Fields => fields;

    /// <summary>Whether the line began with "# ", which is not part of its first cell.</summary>
    public bool IsComment => isComment;

    public bool IsBlank => this[0].IsBlank && Array.TrueForAll(fields, cell => cell.IsBlank);

    /// <summary>How many cells hold something.</summary>
    public int Filled => fields.Count(cell => !cell.IsBlank);

    /// <summary>A cell beyond the row's end is blank.</summary>
    public Field this[int column] => column < fields.Length ? fields[column] : default;

    /// <summary>The date written in a cell. Several steps ask for it in turn, so the latest is remembered.</summary>
    public ref readonly DateText? DateIn(int column)
    {
        if (column != _dateColumn)
        {
            (_dateColumn, _date) = (column, DateText.TryParse(this[column].Text, out var date) ? date : null);
        }

        return ref _date;
    }

    public override string ToString() => string.Join(", ", fields.Where(cell => !cell.IsBlank));
}
