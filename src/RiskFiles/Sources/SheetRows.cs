using System.Globalization;
using System.Text;
using ExcelDataReader;
using ExcelDataReader.Exceptions;
using RiskGrpc.Files.Input;
using RiskGrpc.Files.Values;

namespace RiskGrpc.Files.Sources;

/// <summary>The rows of one sheet of an Excel workbook.</summary>
internal sealed class SheetRows : RowSource
{
    private const int RowsToJudgeBy = 200;

    private readonly IExcelDataReader _reader;
    private readonly Stream _stream;
    private readonly Origin _origin;
    private readonly int _sheet;
    private double _progress;

    public SheetRows(Stream stream, string? wanted, Origin origin)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        (_stream, _origin, origin.Unit) = (stream, origin, "row");
        _reader = Guard(() => ExcelReaderFactory.CreateReader(stream, new() { LeaveOpen = true }));
        var sheets = Guard(ListSheets);
        _sheet = (wanted is null ? FirstWithData(sheets) : Find(sheets, wanted)).Index;
    }

    public override double? Progress => _progress;

    public override IEnumerable<Row> All()
    {
        _reader.Reset();
        for (var skipped = 0; skipped < _sheet; skipped++)
        {
            Guard(_reader.NextResult);
        }

        SheetTexts? texts = null;
        try
        {
            for (var line = 1L; Guard(_reader.Read); line++)
            {
                _progress = (double)line / Math.Max(line, _reader.RowCount);
                yield return new Row(line, Cells(
                    column => Guard(() => (texts ??= new SheetTexts(_stream, _sheet)).At(line, column))));
            }
        }
        finally
        {
            texts?.Dispose();
        }
    }

    public override void Dispose()
    {
        _reader.Dispose();
        base.Dispose();
    }

    private static string List(IEnumerable<Sheet> sheets) =>
        string.Join(", ", sheets.Select(sheet => Origin.Quote(sheet.Name)));

    private List<Sheet> ListSheets()
    {
        var sheets = new List<Sheet>();
        while (sheets.Count < _reader.ResultsCount)
        {
            var rowsWithNumbers = 0;
            for (var row = 0; row < RowsToJudgeBy && _reader.Read(); row++)
            {
                rowsWithNumbers += Cells(_ => null).Any(Content.IsNumber) ? 1 : 0;
            }

            sheets.Add(new(sheets.Count, _reader.Name, _reader.VisibleState == "visible", rowsWithNumbers));
            _reader.NextResult();
        }

        return sheets;
    }

    private Sheet Find(List<Sheet> sheets, string wanted) =>
        sheets.Find(sheet => sheet.Name.Trim().Equals(wanted.Trim(), StringComparison.OrdinalIgnoreCase))
        ?? (int.TryParse(wanted, out var number) ? sheets.ElementAtOrDefault(number - 1) : null)
        ?? throw _origin.Fault($"there is no sheet {Origin.Quote(wanted)}; --sheet takes one of {List(sheets)}");

    private Sheet FirstWithData(List<Sheet> sheets)
    {
        var candidates = sheets.FindAll(sheet => sheet.IsVisible && sheet.RowsWithNumbers > 0);

        // A cover sheet may hold a number, such as a year.
        var chosen = candidates.Find(sheet => sheet.RowsWithNumbers > 1) ?? candidates.FirstOrDefault()
            ?? throw _origin.Fault($"no visible sheet has numbers; --sheet takes one of {List(sheets)}");
        if (candidates.Count > 1)
        {
            var others = List(candidates.Where(sheet => sheet != chosen));
            _origin.Note("sheet", $"read the sheet {Origin.Quote(chosen.Name)}; --sheet chooses another: {others}");
        }

        return chosen;
    }

    private Field[] Cells(Func<int, string?> storedText)
    {
        var cells = new Field[_reader.FieldCount];
        for (var column = 0; column < cells.Length; column++)
        {
            cells[column] = _reader.GetValue(column) switch
            {
                double number => Field.OfNumber(number),
                DateTimeOffset => Field.OfText(storedText(column)),
                DateTime clock when IsClock(clock, column) =>
                    Field.OfText(clock.ToString("HH:mm:ss.fff", CultureInfo.InvariantCulture)),
                DateTime time => Field.OfTime(time, isUtc: false),
                null => Field.OfText(ErrorText(_reader.GetCellError(column))),
                var other => Field.OfText(Convert.ToString(other, CultureInfo.InvariantCulture)),
            };
        }

        return cells;
    }

    // A bare time falls on the workbook's day 0, which is in 1899, or in 1904 if it comes from an old Mac.
    private bool IsClock(DateTime time, int column) => time.Year < 1900 || (time is { Year: 1904, DayOfYear: 1 }
        && !_reader.GetNumberFormatString(column).AsSpan().ContainsAny("yYdD"));

    private static string ErrorText(CellError? error) => error switch
    {
        null => "",
        CellError.NA => "#N/A",
        CellError.DIV0 => "#DIV/0!",
        CellError.NAME => "#NAME?",
        _ => $"#{error}!",
    };

    // The library meets a damaged workbook with whatever exception the damage happens to cause.
    private T Guard<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (InvalidPasswordException error)
        {
            throw _origin.Fault("the workbook has a password; save a copy without one", error);
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            throw _origin.Fault("this is a damaged Excel workbook, or an archive inside an archive", error);
        }
    }

    private sealed record Sheet(int Index, string Name, bool IsVisible, int RowsWithNumbers);
}
