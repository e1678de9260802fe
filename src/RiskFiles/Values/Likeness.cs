using System.Text.RegularExpressions;

namespace RiskGrpc.Files.Values;

/// <summary>Finds labels that differ, but that whoever typed them probably meant as one.</summary>
internal static partial class Likeness
{
    /// <summary>The same for labels in another case or width, or with accents typed in another way.</summary>
    public static string Of(string label) => AccentedLetter()
        .Replace(string.Concat(label.Select(NumberText.Plain)), "?").TrimEnd('.').ToUpperInvariant();

    [GeneratedRegex(@"[A-Za-z]\p{Mn}+|[\u00c0-\u024f\u1e00-\u1eff]")]
    private static partial Regex AccentedLetter();
}
