using System.Globalization;

namespace RiskGrpc.Core;

/// <summary><c>between</c>: the samples whose times lie in a range, both ends included.</summary>
internal sealed class TimeRange(LawExpression source, long from, long to)
    : SampleModel("between", $"{from} {to}", source)
{
    public override bool KeepsSamples => Source.KeepsSamples;

    public override bool IsFixedSubset => Source.IsFixedSubset;

    protected override BuiltLaw Apply(SampleArrays samples, in LawContext context)
    {
        if (samples.TimesUnixNanos is not { } times || times.Contains(SampleArrays.NoTime))
        {
            return BuiltLaw.Absent("between needs a time on every sample");
        }

        int[] within = [.. Enumerable.Range(0, times.Length).Where(k => times[k] >= from && times[k] <= to)];
        return within.Length > 0
            ? BuiltLaw.Of(samples.Pick(within))
            : BuiltLaw.Absent(
                $"no sample lies between those times; the samples run from {Day(times.Min())} to {Day(times.Max())}");
    }

    private static string Day(long unixNanos) =>
        DateTime.UnixEpoch.AddTicks(unixNanos / 100).ToString("yyyy-MM-dd", CultureInfo.InvariantCulture);
}
