using System.IO.Compression;
using ExcelDataReader;

namespace RiskGrpc.Files.Sources;

/// <summary>A sheet's cells as they are stored, read from a copy of the workbook without its number formats.</summary>
/// <remarks>
/// Under a date's format the library turns any text into a time: it takes 01/02/2024 for January, and gives a bare
/// time today's date and this machine's zone.
/// </remarks>
internal sealed class SheetTexts : IDisposable
{
    private readonly IExcelDataReader _reader;
    private long _line;

    public SheetTexts(Stream workbook, int sheet)
    {
        var (copy, position) = (ScratchFile.Create(), workbook.Position);
        workbook.Position = 0;
        workbook.CopyTo(copy);
        workbook.Position = position;
        using (var zip = new ZipArchive(copy, ZipArchiveMode.Update, leaveOpen: true))
        {
            foreach (var styles in zip.Entries.Where(IsStyles).ToList())
            {
                using var content = styles.Open();
                content.SetLength(0);
                content.Write("""<styleSheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"/>"""u8);
            }
        }

        copy.Position = 0;
        _reader = ExcelReaderFactory.CreateReader(copy);
        for (var skipped = 0; skipped < sheet; skipped++)
        {
            _reader.NextResult();
        }
    }

    /// <summary>The rows must be asked for in order.</summary>
    public string? At(long line, int column)
    {
        while (_line < line && _reader.Read())
        {
            _line++;
        }

        return _reader.GetValue(column)?.ToString();
    }

    public void Dispose() => _reader.Dispose();

    private static bool IsStyles(ZipArchiveEntry entry) =>
        entry.Name.Equals("styles.xml", StringComparison.OrdinalIgnoreCase);
}
