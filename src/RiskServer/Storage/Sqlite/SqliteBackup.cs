using Microsoft.Data.Sqlite;

namespace RiskGrpc.Server.Storage.Sqlite;

/// <summary>Copies a store as it was at one instant, without stopping its server.</summary>
internal static class SqliteBackup
{
    /// <summary>Writes a new file, which serves as it is once named riskgrpc.db in an empty data directory.</summary>
    public static void Create(string dataDirectory, string targetFile)
    {
        SqliteDatabase database = SqliteDatabase.OpenExisting(dataDirectory);
        string target = Path.GetFullPath(targetFile);
        if (Path.Exists(target))
        {
            throw new StoreException($"\"{targetFile}\" already exists; a backup never overwrites");
        }

        // An interrupted backup must not look like a finished one.
        string partial = $"{target}.{Guid.NewGuid():N}.partial";
        try
        {
            Directory.CreateDirectory(Path.GetDirectoryName(target)!);
            using (FileStream file = CreatePrivate(partial))
            {
                using SqliteConnection connection = database.Connect();
                using var copy = new SqliteCommand("VACUUM INTO @file", connection);
                copy.Parameters.AddWithValue("@file", partial);
                copy.ExecuteNonQuery();
                file.Flush(flushToDisk: true);
            }

            File.Move(partial, target);
        }
        catch (Exception error) when (error is SqliteException or IOException or UnauthorizedAccessException)
        {
            if (File.Exists(partial))
            {
                File.Delete(partial);
            }

            string cause = database.Explain(error)?.Message ?? error.Message;
            throw new StoreException($"cannot back up to \"{targetFile}\": {cause}", error);
        }
    }

    private static FileStream CreatePrivate(string path)
    {
        var options = new FileStreamOptions
        {
            Mode = FileMode.CreateNew,
            Access = FileAccess.ReadWrite,
            Share = FileShare.ReadWrite,
        };
        if (!OperatingSystem.IsWindows())
        {
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        }

        return new FileStream(path, options);
    }
}
