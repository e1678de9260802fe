using RiskGrpc.Files.Input;
using RiskGrpc.Files.Sources;
using RiskGrpc.Files.Values;

namespace RiskGrpc.Files.Tables;

/// <summary>Reads a column under one decimal mark and one unit, and stops at a cell that breaks either.</summary>
internal sealed class NumberColumn
{
    private readonly ReadOptions _options;
    private readonly Origin _origin;
    private readonly NumberSurvey _survey;
    private readonly char? _delimiter;
    private char? _mark;
    private Example? _markProof;
    private (bool IsPercent, Example Proof)? _scale;
    private (string Sign, Example Proof)? _currency;

    public NumberColumn(int index, Table table)
    {
        (Index, Name) = (index, table.Layout.NameOf(index));
        (_options, _origin, _survey, _delimiter) = (table.Options, table.Origin, table.Survey(index), table.Delimiter);
        var witness = _survey.Mark is null ? table.MarkWitness : _survey;
        (_mark, _markProof) = _options.DecimalMark is { } stated ? (stated, null) : (witness?.Mark, witness?.MarkProof);
    }

    public int Index { get; }

    public string Name { get; }

    /// <summary>The row's number, or NaN where it is missing.</summary>
    public double Read(Row row)
    {
        var cell = row[Index];
        if (Content.IsMissing(cell, _options.Missing))
        {
            return double.NaN;
        }

        var number = NumberText.Of(cell);
        if (!number.IsNumber)
        {
            var ways = $"--missing {Origin.Quote(cell)} skips such cells, and --skip-lines {row.Line} this row";
            throw Fault(row, cell.Text is ['[', .., ']'] && cell.Text.Contains(',')
                ? "is a list, and not a number; write a row for each value instead"
                : $"is not a number; {ways}");
        }

        _mark ??= Settle(number, row);
        var value = number.With(_mark ?? '.');
        if (double.IsNaN(value))
        {
            throw Fault(row, _markProof is null
                ? $"is not a number under --decimal {Word(_mark)}"
                : $"does not fit the decimal {Word(_mark)} of {Cite(_markProof)}; mend one, or see --decimal");
        }

        if (cell.Kind == FieldKind.Text && value != 0)
        {
            CheckUnit(number.Unit, row);
        }

        return Math.Abs(value) <= _options.LargestMagnitude
            ? value
            : throw Fault(row, $"is beyond the largest magnitude, {_options.LargestMagnitude:g}");
    }

    /// <summary>An error whose message goes on from the row's cell.</summary>
    public InputException Fault(Row row, string problem) =>
        _origin.Fault(row.Line, Name, $"{Origin.Quote(row[Index])} {problem}");

    private static string Word(char? mark) => mark == ',' ? "comma" : "point";

    private char? Settle(NumberText number, Row row)
    {
        if (number.ProvenMark is null && !number.IsAmbiguous)
        {
            return null;
        }

        // Programs write 1.250 for five quarters all the time; only signs of a continental spreadsheet cast doubt.
        var text = row[Index].ToString();
        var isDoubtful = text.Contains(',', StringComparison.Ordinal) || _delimiter == ';'
            || (_delimiter != ',' && (number.Unit == "€" || _survey.HasBareInteger));
        if (number.IsAmbiguous && isDoubtful)
        {
            throw Fault(
                row,
                $"is {number.WithPoint} with --decimal point and {number.WithComma} with --decimal comma, "
                + "and no other number settles it; say which");
        }

        if (number.IsAmbiguous && _delimiter != ',')
        {
            _origin.Note("point", $"read {text} as {number.WithPoint}; --decimal comma makes it {number.WithComma}");
        }

        _markProof = new Example(row.Line, text);
        return number.ProvenMark ?? '.';
    }

    private void CheckUnit(string unit, Row row)
    {
        var isPercent = unit == NumberText.Percent;
        _scale ??= (isPercent, new Example(row.Line, row[Index].ToString()));
        if (_scale.Value.IsPercent != isPercent)
        {
            throw Mixed(row, _scale.Value.Proof, "only one is a percentage");
        }

        if (unit.Length > 0 && !isPercent)
        {
            _currency ??= (unit, new Example(row.Line, row[Index].ToString()));
            if (_currency.Value.Sign != unit)
            {
                throw Mixed(row, _currency.Value.Proof, "their currencies differ");
            }
        }
    }

    private InputException Mixed(Row row, Example other, string why) =>
        Fault(row, $"does not go with {Cite(other)}: {why}; mend one, or --skip-lines {row.Line}");

    private string Cite(Example example) => $"{Origin.Quote(example.Text)} on {_origin.At(example.Line)}";
}
