using System.CommandLine;
using System.Globalization;

namespace RiskGrpc.Cli.Output;

/// <summary>Lengths of time as the command line writes them: 250ms, 90s, 15m, 1.5h or 30d.</summary>
internal static class Durations
{
    private static readonly (string Name, long Ticks)[] Units =
    [
        ("d", TimeSpan.TicksPerDay),
        ("h", TimeSpan.TicksPerHour),
        ("m", TimeSpan.TicksPerMinute),
        ("s", TimeSpan.TicksPerSecond),
        ("ms", TimeSpan.TicksPerMillisecond),
    ];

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

    public static string Format(TimeSpan duration)
    {
        var (name, ticks) = Units.FirstOrDefault(unit => duration.Ticks % unit.Ticks == 0, Units[^1]);
        return string.Create(CultureInfo.InvariantCulture, $"{(decimal)duration.Ticks / ticks}{name}");
    }

    private static TimeSpan? Parse(string text)
    {
        var number = text.TrimEnd("dhms".ToCharArray());
        var ticks = text == "0" ? 1 : Array.Find(Units, unit => unit.Name == text[number.Length..]).Ticks;
        return ticks > 0
            && decimal.TryParse(number, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out var count)
            && count < long.MaxValue / ticks
                ? TimeSpan.FromTicks((long)Math.Ceiling(count * ticks))
                : null;
    }
}
