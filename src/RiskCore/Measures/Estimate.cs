namespace RiskGrpc.Core;

/// <summary>A measure's value on one law. No number in it is ever NaN.</summary>
/// <param name="Value">The value, which may be infinite; null when it is undefined.</param>
/// <param name="StandardError">
/// Its standard error; null unless a confidence was asked for and a limit theorem holds.
/// </param>
/// <param name="Lower">The lower end of the confidence interval.</param>
/// <param name="Upper">The upper end of the confidence interval.</param>
/// <param name="Note">Why something is absent, or a warning about the value; null when there is nothing to say.</param>
public readonly record struct Estimate(
    double? Value, double? StandardError, double? Lower, double? Upper, string? Note)
{
    private readonly IReadOnlyList<ModelParameters>? _fits;

    /// <summary>What the models under the value fitted or chose, innermost first; usually none.</summary>
    public IReadOnlyList<ModelParameters> Fits
    {
        get => _fits ?? [];
        internal init => _fits = value is [_, ..] ? value : null;
    }
}
