namespace RiskGrpc.Core;

/// <summary>
/// A scenario set, as a historical or Monte Carlo simulation has: the columns of a book, oldest first. Each list is
/// empty, or has an entry for each scenario.
/// </summary>
/// <param name="id">A name, such as the date that the set is for.</param>
/// <param name="count">The number of scenarios.</param>
public sealed class BookScenarios(string id, int count)
{
    /// <summary>The set's name.</summary>
    public string Id { get; } = id ?? throw new ArgumentNullException(nameof(id));

    /// <summary>The number of scenarios.</summary>
    public int Count { get; } = count;

    /// <summary>Rising, in nanoseconds since 1970-01-01 UTC.</summary>
    public ReadOnlyMemory<long> TimesUnixNanos { get; init; }

    /// <summary>Each scenario's <see cref="Sample.Weight"/>.</summary>
    public ReadOnlyMemory<double> Weights { get; init; }

    /// <summary>Each scenario's <see cref="Sample.State"/>.</summary>
    public ReadOnlyMemory<string> States { get; init; }

    /// <summary>The different states; 1 if there are none.</summary>
    internal int StateCount => field > 0 ? field : field = Math.Max(1, States.ToArray().Distinct().Count());

    /// <summary>A copy that the caller cannot change, or a refusal.</summary>
    internal BookScenarios Checked() => Fault() is { } fault
        ? throw new BookException(BookFault.Invalid, $"scenario set \"{Id}\": {fault}")
        : new(Id, Count)
        {
            TimesUnixNanos = TimesUnixNanos.ToArray(),
            Weights = Weights.ToArray(),
            States = States.ToArray(),
        };

    internal bool IsSame(BookScenarios? other) =>
        other is not null && Id == other.Id && Count == other.Count
        && TimesUnixNanos.Span.SequenceEqual(other.TimesUnixNanos.Span)
        && Weights.Span.SequenceEqual(other.Weights.Span) && States.Span.SequenceEqual(other.States.Span);

    internal SampleColumns With(ReadOnlySpan<double> losses) =>
        new() { Losses = losses, TimesUnixNanos = TimesUnixNanos.Span, Weights = Weights.Span, States = States.Span };

    private string? Fault() =>
        Id.Length == 0 ? "its id is empty"
        : Count < 1 ? $"count is {Count}; a set has at least one scenario"
        : LengthFault("times_unix_nanos", TimesUnixNanos.Length) ?? LengthFault("weights", Weights.Length)
            ?? LengthFault("states", States.Length) ?? With(new double[Count]).Fault ?? TimesFault()
            ?? (Weights.IsEmpty || Weights.Span.ContainsAnyExcept(0) ? null : "all its weights are 0");

    private string? LengthFault(string column, int length) =>
        length == 0 || length == Count ? null : $"{column} has {length:N0} entries, but count is {Count:N0}";

    private string? TimesFault()
    {
        ReadOnlySpan<long> times = TimesUnixNanos.Span;
        for (int k = 0; k < times.Length; k++)
        {
            if (times[k] <= (k == 0 ? SampleArrays.NoTime : times[k - 1]))
            {
                return $"times_unix_nanos[{k}] is {times[k]}; the times must rise, oldest first";
            }
        }

        return null;
    }
}
