using System.CommandLine;
using System.Globalization;
using RiskGrpc.Cli.Output;

namespace RiskGrpc.Cli.Commands;

/// <summary>Lengths of time as the command line writes them: 250ms, 90s, 15m, 1.5h or 30d.</summary>
internal static class Durations
{
    public static Option<TimeSpan?> Option(string name, string description) => new(name)
    {
        HelpName = "TIME",
        Description = description,
        CustomParser = result =>
        {
            var text = result.Tokens[0].Value;
            var duration = Parse(text);
            if (duration is null)
            {
                result.AddError($"{name} takes a number and a unit, such as 250ms, 90s, 15m or 30d, not \"{text}\"");
            }

            return duration;
        },
    };

    private static TimeSpan? Parse(string text)
    {
        var number = text.TrimEnd("dhms".ToCharArray());
        var name = text[number.Length..];
        var ticks = text == "0" ? 1 : Formats.TimeUnits.FirstOrDefault(unit => unit.Name == name).Ticks;
        return ticks > 0
            && decimal.TryParse(number, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out var count)
            && count < long.MaxValue / ticks
                ? TimeSpan.FromTicks((long)Math.Ceiling(count * ticks))
                : null;
    }
}
