using System.Globalization;
using System.Text.RegularExpressions;

namespace RiskGrpc.DocSamples;

/// <summary>Runs a page's shell and C# blocks in order, beside a server of its own on the default ports.</summary>
internal sealed partial class PageRunner(string folder, Programs programs, string[] isolation)
{
    /// <summary>Printed, with the block's line, before each block runs.</summary>
    private const string Marker = "== the block at line ";

    /// <summary>Pages can share the default ports only if each has a network to itself.</summary>
    public ParallelOptions Parallelism => new() { MaxDegreeOfParallelism = isolation is [] ? 1 : 3 };

    public static async Task<PageRunner> CreateAsync(string folder, Programs programs)
    {
        string[] isolation =
            ["unshare", "--map-root-user", "--net", "sh", "-c", "ip link set lo up && exec \"$@\"", "sh"];
        var (isolates, _) = await Kit.RunAsync(".", [.. isolation, "true"]);
        return new(folder, programs, isolates ? isolation : []);
    }

    public async Task<List<Fault>> RunAsync(Page page)
    {
        if (!page.Blocks.Any(block => block.Kind is "sh" or "csharp"))
        {
            return [];
        }

        var home = Directory.CreateDirectory(Path.Combine(folder, page.Name)).FullName;
        await File.WriteAllLinesAsync($"{home}.sh", Script(page));
        var (succeeded, output) =
            await Kit.RunAsync(".", [.. isolation, "bash", Kit.PathOf("run-page"), home, programs.Output]);
        await File.WriteAllTextAsync($"{home}.log", output);
        if (succeeded)
        {
            return [.. UnprintedLines(page, output)];
        }

        var line = FailedLine().Match(output) is { Success: true } failure ? failure.Groups[1].Value : "1";
        var ending = string.Join('\n', output.TrimEnd().Split('\n').TakeLast(15));
        return [new(page, int.Parse(line, CultureInfo.InvariantCulture), $"the page's run ended with:\n{ending}")];
    }

    // Output that stands right under its code must come from that code.
    private static IEnumerable<Fault> UnprintedLines(Page page, string output) =>
        from pair in page.Blocks.Zip(page.Blocks.Skip(1))
        where pair.Second is { Kind: "text" or "json", FollowsCode: true }
        from fault in ShownOutput.Check(page, pair.Second, OutputOf(pair.First, output))
        select fault;

    private static string OutputOf(Block block, string output) =>
        output.Split($"{Marker}{block.Line}\n") is [_, var rest] ? rest.Split(Marker)[0] : "";

    [GeneratedRegex(@"^failed at line (\d+)$", RegexOptions.Multiline | RegexOptions.RightToLeft)]
    private static partial Regex FailedLine();

    // Each command keeps its line, so that the shell's line numbers are the page's.
    private string[] Script(Page page)
    {
        var script = Array.ConvertAll(page.Lines, _ => "");
        foreach (var block in page.Blocks)
        {
            var announce = $"echo '{Marker}{block.Line}'";
            if (block.Kind == "sh")
            {
                script[block.Line - 1] = announce;
                block.NumberedLines.ToList().ForEach(line => script[line.Line - 1] = line.Text);
            }
            else if (block.Kind == "csharp" && programs.Of(page, block) is { } program)
            {
                script[block.Line - 1] = $"{announce}; run_program '{program}'";
            }
        }

        return script;
    }
}
