using System.Text.RegularExpressions;

namespace RiskGrpc.DocSamples;

/// <summary>
/// Output that a page shows must have been printed, in the same order. Spacing may differ, and … stands for anything,
/// but a word or a number must match whole.
/// </summary>
internal static partial class ShownOutput
{
    private const string NotWithinWord = @"(?!(?<=\w)\w|(?<=\d)[.,]\d|(?<=\d[.,])\d)";

    public static IEnumerable<Fault> Check(Page page, Block shown, string printed)
    {
        var (text, position) = (Compact(printed), 0);
        foreach (var (line, expected) in shown.NumberedLines)
        {
            var parts = Compact(expected).Split('…').Select(Regex.Escape);
            var match = new Regex($"{NotWithinWord}{string.Join(".*?", parts)}{NotWithinWord}").Match(text, position);
            if (match.Success)
            {
                position = match.Index + match.Length;
            }
            else
            {
                yield return new(page, line, $"the code above did not print this next: {expected}");
            }
        }
    }

    private static string Compact(string text) => SpaceBesidePunctuation().Replace(Spacing().Replace(text, " "), "");

    [GeneratedRegex(@"\s+")]
    private static partial Regex Spacing();

    [GeneratedRegex(@"(?<!\w) | (?!\w)")]
    private static partial Regex SpaceBesidePunctuation();
}
