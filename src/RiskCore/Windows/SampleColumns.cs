using System.Numerics;

namespace RiskGrpc.Core;

/// <summary>Many samples, column by column. Each column but the losses is empty, or as long as they are.</summary>
public readonly ref struct SampleColumns
{
    /// <summary>Each sample's <see cref="Sample.Loss"/>.</summary>
    public ReadOnlySpan<double> Losses { get; init; }

    /// <summary>Each sample's <see cref="Sample.Weight"/>.</summary>
    public ReadOnlySpan<double> Weights { get; init; }

    /// <summary>Each sample's <see cref="Sample.TimeUnixNanos"/>.</summary>
    public ReadOnlySpan<long> TimesUnixNanos { get; init; }

    /// <summary>Each sample's <see cref="Sample.State"/>.</summary>
    public ReadOnlySpan<string> States { get; init; }

    /// <summary>Each sample's <see cref="Sample.Background"/>.</summary>
    public ReadOnlySpan<double> Background { get; init; }

    /// <summary>What is wrong with these columns, in the contract's names; null if nothing is.</summary>
    internal string? Fault =>
        LengthFault("weights", Weights.Length) ?? LengthFault("times_unix_nanos", TimesUnixNanos.Length)
        ?? LengthFault("states", States.Length) ?? LengthFault("background", Background.Length)
        ?? RangeFault("losses", Losses, -Sample.MaxMagnitude) ?? RangeFault("weights", Weights, 0)
        ?? RangeFault("background", Background, -Sample.MaxMagnitude);

    internal bool IsBare => Weights.IsEmpty && TimesUnixNanos.IsEmpty && States.IsEmpty && Background.IsEmpty;

    internal static SampleColumns Of(SampleArrays samples, Range range)
    {
        ReadOnlySpan<T> Part<T>(T[]? column) => column is null ? [] : column.AsSpan(range);
        return new()
        {
            Losses = Part(samples.Losses),
            Weights = Part(samples.Weights),
            TimesUnixNanos = Part(samples.TimesUnixNanos),
            States = Part(samples.States),
            Background = Part(samples.Background),
        };
    }

    internal double WeightAt(int k) => Weights.IsEmpty ? 1 : Weights[k];

    internal long TimeAt(int k) => TimesUnixNanos.IsEmpty ? SampleArrays.NoTime : TimesUnixNanos[k];

    internal string StateAt(int k) => States.IsEmpty ? "" : States[k] ?? "";

    private static string? RangeFault(string column, ReadOnlySpan<double> values, double least)
    {
        int k = 0;
        for (; k <= values.Length - Vector<double>.Count; k += Vector<double>.Count)
        {
            var some = new Vector<double>(values[k..]);
            if (!Vector.GreaterThanOrEqualAll(some, new(least))
                || !Vector.LessThanOrEqualAll(some, new(Sample.MaxMagnitude)))
            {
                break;
            }
        }

        for (; k < values.Length; k++)
        {
            if (!(values[k] >= least && values[k] <= Sample.MaxMagnitude))
            {
                return $"{column}[{k}] is {values[k]}; it must lie between {least} and {Sample.MaxMagnitude}";
            }
        }

        return null;
    }

    private string? LengthFault(string column, int length) =>
        length == 0 || length == Losses.Length
            ? null
            : $"{column} has {length} entries, but losses has {Losses.Length}";
}
