using System.CommandLine;
using System.CommandLine.Parsing;
using System.Globalization;

namespace RiskGrpc.Cli.Commands;

/// <summary>Amounts on the command line. The parser's own reading drops commas, and would take 1,5 for 15.</summary>
internal static class Numbers
{
    public static Option<double?> Option(string name, string helpName, string description) =>
        new(name) { HelpName = helpName, Description = description, CustomParser = result => Parse(result) };

    public static double Parse(ArgumentResult result)
    {
        var text = result.Tokens[0].Value;
        if (!double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
            || !double.IsFinite(number))
        {
            var name = result.Parent is OptionResult option ? option.Option.Name : result.Argument.Name;
            result.AddError($"{name} takes a number such as 0.95, 1250 or 2e6, not \"{text}\"");
        }

        return number;
    }
}
