using System.Globalization;
using System.IO.Compression;
using System.Xml.Linq;

namespace RiskGrpc.Files.Tests;

/// <summary>Writes the least .xlsx file that holds some sheets. A text that starts with # is an error value.</summary>
internal static class Workbook
{
    private const string Links = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    private static readonly XNamespace Main = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
    private static readonly XNamespace Package = "http://schemas.openxmlformats.org/package/2006/relationships";

    public static byte[] Of(params (string Name, object?[][] Rows)[] sheets)
    {
        using var bytes = new MemoryStream();
        using (var zip = new ZipArchive(bytes, ZipArchiveMode.Create))
        {
            void Add(string path, XElement content)
            {
                using var entry = zip.CreateEntry(path).Open();
                content.Save(entry);
            }

            var listed = sheets.Select((sheet, n) => Element(
                "sheet",
                new XAttribute("name", sheet.Name),
                new XAttribute("sheetId", n + 1),
                new XAttribute("state", sheet.Name == "Hidden" ? "hidden" : "visible"),
                new XAttribute(XName.Get("id", Links), $"r{n}")));
            var links = sheets.Select((_, n) => Link($"r{n}", "worksheet", $"sheet{n}.xml"));
            var formats = new[] { 0, 14 }.Select(format => Element("xf", new XAttribute("numFmtId", format)));
            Add("_rels/.rels", new(Package + "Relationships", Link("book", "officeDocument", "xl/workbook.xml")));
            Add("xl/workbook.xml", Element("workbook", Element("sheets", listed)));
            Add("xl/_rels/workbook.xml.rels", new(Package + "Relationships", links, Link("s", "styles", "styles.xml")));
            Add("xl/styles.xml", Element("styleSheet", Element("cellXfs", formats)));
            foreach (var (n, sheet) in sheets.Index())
            {
                Add($"xl/sheet{n}.xml", Element("worksheet", Element("sheetData", sheet.Rows.Select(Row))));
            }
        }

        return bytes.ToArray();
    }

    private static XElement Element(string name, params object?[] content) => new(Main + name, content);

    private static XElement Link(string id, string kind, string target) => new(
        Package + "Relationship",
        new XAttribute("Id", id),
        new XAttribute("Type", $"{Links}/{kind}"),
        new XAttribute("Target", target));

    private static XElement? Row(object?[] cells, int row) => cells.Length == 0 ? null : Element(
        "row",
        new XAttribute("r", row + 1),
        cells.Select((value, column) => value is null
            ? null
            : Element("c", new XAttribute("r", $"{(char)('A' + column)}{row + 1}"), Content(value))));

    private static object[] Content(object value) => value switch
    {
        DateTime time => [new XAttribute("s", 1), Element("v", time.ToOADate())],
        string and ['#', ..] => [new XAttribute("t", "e"), Element("v", value)],
        string => [new XAttribute("t", "inlineStr"), Element("is", Element("t", value))],
        _ => [Element("v", Convert.ToDouble(value, CultureInfo.InvariantCulture))],
    };
}
