using System.CommandLine;
using RiskGrpc.Files.Flags;

namespace RiskGrpc.Cli.Commands;

/// <summary>The arguments and options that several of the book commands take.</summary>
internal static class BookOptions
{
    public static Argument<string> Argument() => new("BOOK") { Description = "The book's name." };

    public static Option<string> Book(string description) =>
        new("--book") { HelpName = "NAME", Description = description, Required = true };

    public static Option<string> Under() =>
        FormatFlags.Text("--under", "PATH", "Put the file's positions beneath this node, such as rates/swaps.");

    public static Option<bool> EnforceLimits() =>
        new("--enforce-limits") { Description = "Store nothing if a limit blocks the change." };
}
