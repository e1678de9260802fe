using System.Text.Json;
using System.Text.RegularExpressions;
using RiskGrpc.Cli;

namespace RiskGrpc.DocSamples;

/// <summary>Checks the blocks that cannot be run, and that every block is of a known kind.</summary>
internal static partial class Listings
{
    public static IEnumerable<Fault> Check(Page page) => page.Blocks.SelectMany(block => block.Kind switch
    {
        "csharp" or "sh" or "text" => [],
        "console" or "ini" => CheckCommands(page, block),
        "json" => CheckJson(page, block),

        // The server's tests run this one, since it needs PostgreSQL.
        "sql" when page.Path.EndsWith("replicas.md", StringComparison.Ordinal) => [],

        // The Python client's tests run these.
        "python" when page.Path.EndsWith("python.md", StringComparison.Ordinal) => [],

        // The client's tests run these.
        "haproxy" or "nginx" when page.Path.EndsWith("proxies.md", StringComparison.Ordinal) => [],
        _ => [new(page, block.Line, $"a block is csharp, sh, console, ini, json or text, not \"{block.Kind}\"")],
    });

    private static IEnumerable<Fault> CheckJson(Page page, Block block)
    {
        try
        {
            JsonDocument.Parse(block.Code).Dispose();
            return [];
        }
        catch (JsonException error)
        {
            return [new(page, block.Line + 1 + (int)(error.LineNumber ?? 0), error.Message)];
        }
    }

    private static IEnumerable<Fault> CheckCommands(Page page, Block block)
    {
        foreach (Match call in ToolCall().Matches(block.Code))
        {
            string[] args = [.. call.Groups["word"].Captures.Select(word => Quoted().Replace(word.Value, "$2"))];
            if (MistakeIn(args) is { } mistake)
            {
                yield return new(page, block.Line + 1 + block.Code.AsSpan(0, call.Index).Count('\n'), mistake);
            }
        }
    }

    private static string? MistakeIn(string[] args)
    {
        try
        {
            Dispatcher.Parse(args);
            return null;
        }
        catch (UsageException error)
        {
            return error.Message;
        }
    }

    [GeneratedRegex(
        """
        # The tool where a command begins, run from a checkout, or as a container's image.
        ( (^|[|;&(=]) \ * (\w+=\S*\ )* (\S*/)? riskgrpc | src/RiskCli .*? \ -- | docker\ run (.|\\\n)*? \ riskgrpc )
        (?=\s|$)
        # Its words, up to a redirection, a comment or the end of the command.
        ( (\ |\\\n)+ (?!\d>) (?<word> ( '[^']*' | "[^"]*" | [^\s'"|;&<>()\#\\] )+ ) )*
        """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.Multiline | RegexOptions.ExplicitCapture)]
    private static partial Regex ToolCall();

    [GeneratedRegex("""(['"])(.*?)\1""")]
    private static partial Regex Quoted();
}
