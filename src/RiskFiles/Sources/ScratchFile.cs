namespace RiskGrpc.Files.Sources;

/// <summary>Room on disk for what must not stay in memory.</summary>
internal static class ScratchFile
{
    /// <summary>A file that only this user can read, and that is gone when the process ends, however it ends.</summary>
    public static FileStream Create()
    {
        var path = Path.GetTempFileName();
        var options = OperatingSystem.IsWindows() ? FileOptions.DeleteOnClose : FileOptions.None;
        var file = new FileStream(path, FileMode.Open, FileAccess.ReadWrite, FileShare.None, 1 << 16, options);
        if (!OperatingSystem.IsWindows())
        {
            File.Delete(path);
        }

        return file;
    }
}
