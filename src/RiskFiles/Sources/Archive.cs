using System.IO.Compression;
using System.IO.Hashing;
using RiskGrpc.Files.Input;

namespace RiskGrpc.Files.Sources;

/// <summary>Finds the one table in a zip file.</summary>
internal static class Archive
{
    private const int MostNamesListed = 10;

    /// <summary>A copy of the table, or null when the zip file is an Office document, such as a workbook.</summary>
    public static Stream? Extract(Stream zipped, Origin origin)
    {
        try
        {
            using var zip = new ZipArchive(zipped, ZipArchiveMode.Read, leaveOpen: true);
            if (zip.Entries.Any(entry => entry.FullName.EndsWith(".rels", StringComparison.OrdinalIgnoreCase)))
            {
                return null;
            }

            return zip.GetEntry("mimetype") is null
                ? Copy(OnlyTable(zip, origin))
                : throw origin.Fault("this is an OpenDocument file; save it as .xlsx or CSV");
        }
        catch (InvalidDataException error)
        {
            throw origin.Fault("this zip file or Excel workbook is damaged, or cut short", error);
        }
    }

    private static ZipArchiveEntry OnlyTable(ZipArchive zip, Origin origin) => Tables(zip) switch
    {
        [] => throw origin.Fault("this zip file holds no table"),
        [{ IsEncrypted: true }] => throw origin.Fault("this zip file has a password; unpack it"),
        [var only] => only,
        var several => throw origin.Fault(
            $"this zip file holds {several.Count:N0} files; pipe one in with `unzip -p FILE NAME | riskgrpc ... -`: "
            + string.Join(", ", several.Take(MostNamesListed).Select(entry => Origin.Quote(entry.FullName)))),
    };

    private static List<ZipArchiveEntry> Tables(ZipArchive zip) => [.. zip.Entries.Where(MayBeTable)];

    // macOS adds a hidden twin of each file, and publishers add their terms.
    private static bool MayBeTable(ZipArchiveEntry entry) => entry.Name is [not '.', ..]
        && Path.GetFileNameWithoutExtension(entry.Name).ToUpperInvariant() is not ("README" or "LICENSE" or "LICENCE");

    // The library does not compare the checksum.
    private static FileStream Copy(ZipArchiveEntry entry)
    {
        var copy = ScratchFile.Create();
        try
        {
            using var content = entry.Open();
            content.CopyTo(copy);
            var checksum = new Crc32();
            copy.Position = 0;
            checksum.Append(copy);
            copy.Position = 0;
            return checksum.GetCurrentHashAsUInt32() == entry.Crc32 ? copy : throw new InvalidDataException();
        }
        catch
        {
            copy.Dispose();
            throw;
        }
    }
}
