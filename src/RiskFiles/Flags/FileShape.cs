namespace RiskGrpc.Files.Flags;

/// <summary>What a command makes of a file's columns, which decides the flags that it takes.</summary>
[Flags]
internal enum FileShape
{
    OneColumn = 0,
    SeveralColumns = 1,

    /// <summary>A column may divide the rows among feeds.</summary>
    SeveralFeeds = 2,

    /// <summary>Each column is a book's position, or some columns name the position of each row.</summary>
    Positions = 4,
}
