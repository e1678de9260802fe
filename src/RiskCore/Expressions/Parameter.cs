using System.Globalization;

namespace RiskGrpc.Core;

/// <summary>One argument of a measure or a weighting.</summary>
/// <param name="Name">Its name in the usage line.</param>
/// <param name="Description">What it means.</param>
/// <param name="Range">What it may be, in words or as an inequality.</param>
internal sealed record Parameter(string Name, string Description, string Range)
{
    /// <summary>The notation that stands in for it when it is left out; "" when there is none.</summary>
    public string Default { get; init; } = "";

    /// <summary>The range of a number; null for any other kind of argument.</summary>
    public ParameterRange? Numbers { get; private init; }

    /// <summary>Whether it is itself a measure, so that the properties depend on it.</summary>
    public bool IsMeasure { get; private init; }

    /// <summary>Whether it stands for any number of pairs, at the end.</summary>
    public bool Repeats { get; private init; }

    public bool IsOptional { get => field || Default != ""; init; }

    /// <summary>The range, with the parameter's name where it does not show already.</summary>
    public string NamedRange => Numbers is null && !Repeats ? $"{Name}: {Range}" : Range;

    public static Parameter Number(string name, string description, ParameterRange range, double? fallback = null) =>
        new(name, description, range.Describe(name))
        {
            Numbers = range,
            Default = fallback?.ToString(CultureInfo.InvariantCulture) ?? "",
        };

    public static Parameter Measure(string name, string description, string kind) =>
        new(name, description, kind) { IsMeasure = true };

    public static Parameter Pairs(string form, string description, string range) =>
        new(form, description, range) { Repeats = true };
}
