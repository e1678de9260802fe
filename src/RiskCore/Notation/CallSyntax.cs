using System.Globalization;

namespace RiskGrpc.Core;

/// <summary>A name with its arguments, if any, and the checked ways to read them.</summary>
internal sealed class CallSyntax(TextSpan span, string name, IReadOnlyList<Syntax> arguments) : Syntax(span)
{
    /// <summary>The name as it was typed.</summary>
    public string Name { get; } = name;

    public IReadOnlyList<Syntax> Arguments { get; } = arguments;

    /// <summary>Whether this calls <paramref name="name"/>, ignoring letter case, spaces and underscores.</summary>
    public bool Is(string name) => Spelling.Fold(Name) == Spelling.Fold(name);

    /// <summary>The one of <paramref name="names"/> that this calls, or an error that suggests the nearest.</summary>
    /// <param name="kind">What the names are, such as "measure".</param>
    /// <param name="names">Every name allowed here.</param>
    public string Choose(string kind, IEnumerable<string> names) =>
        names.FirstOrDefault(Is) ?? throw Unknown(kind, names);

    /// <summary>The error for a name that is none of <paramref name="names"/>.</summary>
    public NotationException Unknown(string kind, IEnumerable<string> names)
    {
        string problem = $"there is no {kind} \"{NotationException.Excerpt(Name)}\"";
        if (Spelling.Nearest(Name, names) is { } nearest)
        {
            return Error(problem, nearest + Text[Name.Length..]);
        }

        return Error(names.Count() <= 16 ? $"{problem}; choose from {string.Join(", ", names)}" : problem);
    }

    /// <summary>Requires between <paramref name="least"/> and <paramref name="most"/> arguments.</summary>
    /// <param name="least">The fewest allowed.</param>
    /// <param name="most">The most allowed.</param>
    /// <param name="usage">The right form, such as <c>normal(μ, σ)</c>.</param>
    public CallSyntax Expect(int least, int most, string usage)
    {
        if (Arguments.Count >= least && Arguments.Count <= most)
        {
            return this;
        }

        string wanted = (least, most) switch
        {
            (0, 0) => "no arguments",
            (1, 1) => "1 argument",
            (_, int.MaxValue) => least == 1 ? "at least 1 argument" : $"at least {least} arguments",
            _ when least == most => $"{least} arguments",
            _ => $"{least} {(most == least + 1 ? "or" : "to")} {most} arguments",
        };
        Syntax atFault = Arguments.Count > most ? Arguments[most] : this;
        throw atFault.Error($"{usage} takes {wanted}, not {Arguments.Count}");
    }

    /// <summary>The argument at <paramref name="index"/>, which must be a number within the range.</summary>
    public double Number(int index, string parameter, ParameterRange range) =>
        range.Read(Arguments[index], parameter).Value;

    /// <summary>The argument at <paramref name="index"/>, which must be a whole number within the bounds.</summary>
    public int Integer(int index, string parameter, int least, int most) =>
        Arguments[index] is NumberSyntax { Value: var n } && double.IsInteger(n) && n >= least && n <= most
            ? (int)n
            : throw Arguments[index].Error(
                string.Create(CultureInfo.InvariantCulture, $"{parameter} is a whole number from {least} to {most}"));

    /// <summary>The argument at <paramref name="index"/>, which must be quoted text.</summary>
    public string Quoted(int index, string parameter) => Arguments[index] switch
    {
        QuotedSyntax quoted => quoted.Value,
        PairSyntax pair => throw pair.Error($"{parameter} is a name in quotes"),
        var other => throw other.Error($"{parameter} is a name in quotes", $"\"{other.Text}\""),
    };
}
