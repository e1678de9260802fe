using RiskGrpc.Files.Sources;
using RiskGrpc.Files.Values;

namespace RiskGrpc.Files.Tables;

/// <summary>A cell that shows something about its column.</summary>
internal sealed record Example(long Line, string Text);

/// <summary>What a pass over a column shows about its numbers.</summary>
internal sealed class NumberSurvey(int column, IReadOnlyList<string> missing)
{
    private double _previous;

    public long Numbers { get; private set; }

    /// <summary>The cells that are neither numbers nor missing.</summary>
    public long Others { get; private set; }

    public Example? FirstOther { get; private set; }

    /// <summary>The decimal mark of the first number that allows only one.</summary>
    public char? Mark { get; private set; }

    public Example? MarkProof { get; private set; }

    public bool AllWhole { get; private set; } = true;

    public bool Increases { get; private set; } = true;

    /// <summary>Whether the numbers are 0, 1, 2, … or 1, 2, 3, ….</summary>
    public bool Counts { get; private set; } = true;

    /// <summary>Whether a number such as 250 has no decimals, which suggests that the point in 1.250 is none.</summary>
    public bool HasBareInteger { get; private set; }

    public bool IsNumeric => Numbers > 0 && Numbers >= Others;

    public void Observe(Row row)
    {
        var cell = row[column];
        if (Content.IsMissing(cell, missing))
        {
            return;
        }

        var number = NumberText.Of(cell);
        if (!number.IsNumber)
        {
            Others++;
            FirstOther ??= new Example(row.Line, cell.ToString());
            return;
        }

        if (Mark is null && number.ProvenMark is { } mark)
        {
            (Mark, MarkProof) = (mark, new Example(row.Line, cell.ToString()));
        }

        var value = number.WithPoint;
        AllWhole &= number.IsWhole;
        Increases &= Numbers == 0 || value > _previous;
        Counts &= Numbers == 0 ? value is 0 or 1 : value == _previous + 1;
        HasBareInteger |= cell.Kind == FieldKind.Text && number.IsWhole && value != 0;
        _previous = value;
        Numbers++;
    }
}
