using System.Text;
using Google.Protobuf;

namespace RiskGrpc.Cli.Tests.Commands;

/// <summary>Runs command lines, whose words are separated by spaces, with a text on standard input.</summary>
internal static class Piped
{
    public static ToolRun From(string text) => new() { Input = new MemoryStream(Encoding.UTF8.GetBytes(text)) };

    public static Task<ToolRun> RunAsync(string text, string line) => From(text).RunAsync(line.Split(' '));

    /// <summary>Runs a command with --json, which must succeed and print one message and nothing else.</summary>
    public static async Task<T> JsonOfAsync<T>(string text, string line)
        where T : IMessage, new()
    {
        var run = await RunAsync(text, $"{line} --json");
        Assert.True(run.Status == 0, run.Error);
        return Assert.Single(Against.Messages<T>(run.Out));
    }

    /// <summary>A column of the losses 1, 2, 3, ….</summary>
    public static string Counting(int count) => $"loss\n{string.Join('\n', Enumerable.Range(1, count))}\n";
}
