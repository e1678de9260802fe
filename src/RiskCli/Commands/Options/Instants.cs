using System.CommandLine;
using System.Globalization;
using System.Text.RegularExpressions;

namespace RiskGrpc.Cli.Commands;

/// <summary>Points in time as the command line writes them: ISO 8601, in UTC unless they have an offset.</summary>
internal static partial class Instants
{
    private static readonly string[] Layouts = ["yyyy-MM-dd", "yyyy-MM-dd'T'HH:mmK", "yyyy-MM-dd'T'HH:mm:ssK"];

    /// <summary>An option whose value is in nanoseconds since 1970.</summary>
    public static Option<long?> Option(string name, string description) => new(name)
    {
        HelpName = "TIME",
        Description = $"{description} Without an offset it is UTC.",
        CustomParser = result =>
        {
            var text = result.Tokens[0].Value;
            var instant = Parse(text);
            if (instant is null)
            {
                result.AddError(
                    $"{name} takes a time such as 2025-03-14, 2025-03-14T21:00Z or 2025-03-14T17:00:00-04:00, "
                    + $"not \"{text}\"");
            }

            return instant;
        },
    };

    public static long? Parse(string text)
    {
        // DateTimeOffset stops at 100 ns, so the fraction of a second is read apart.
        var fraction = Fraction().Match(text);
        var whole = text.Remove(fraction.Index, fraction.Length).Replace(' ', 'T');
        var nanos = long.Parse(fraction.Groups[1].Value.PadRight(9, '0'), CultureInfo.InvariantCulture);
        if (!DateTimeOffset.TryParseExact(
            whole, Layouts, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var time))
        {
            return null;
        }

        var instant = ((Int128)time.ToUnixTimeSeconds() * 1_000_000_000) + nanos;
        return instant >= long.MinValue && instant <= long.MaxValue ? (long)instant : null;
    }

    [GeneratedRegex("(?<=:[0-9]{2}:[0-9]{2})[.,]([0-9]{1,9})(?![0-9])")]
    private static partial Regex Fraction();
}
