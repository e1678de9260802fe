using System.Globalization;

namespace RiskGrpc.Core;

/// <summary><c>portfolio</c>: a weighted sum of several series, sample by sample.</summary>
internal sealed class Portfolio(Portfolio.Holding[] holdings) : LawExpression(
    $"portfolio {string.Join(' ', holdings.Select(part => part.Identity))}",
    [.. holdings.Select(part => part.Law)])
{
    public override bool ReadsOrder => true;

    public override (Work Work, DataSize Size) WorkOn(DataSize self, Func<string, DataSize> sizeOf)
    {
        (Work work, double samples) = (default, double.PositiveInfinity);
        foreach (LawExpression source in Sources)
        {
            (Work before, DataSize size) = source.WorkOn(self, sizeOf);
            (work, samples) = (work.Holding(before).Holding(size.Sort), Math.Min(samples, size.Samples));
        }

        return (work, new(samples));
    }

    protected override BuiltLaw Compute(in LawContext context)
    {
        var parts = new BuiltLaw[holdings.Length];
        var series = new SampleArrays[holdings.Length];
        for (int k = 0; k < parts.Length; k++)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            if (!(parts[k] = Sources[k].Build(context)).Exists)
            {
                return parts[k];
            }

            if (parts[k].Samples() is not { } samples)
            {
                return BuiltLaw.Absent($"portfolio needs single samples, but {parts[k].WhyNoSamples}");
            }

            if (!(series[k] = samples).WithWeight().HasEqualWeights)
            {
                return BuiltLaw.Absent($"portfolio needs equal weights, and those of {holdings[k].Name} differ");
            }
        }

        BuiltLaw sum = series.Any(HasSomeTimes) ? ByTime(series) : ByPosition(series);
        return parts.Reverse().Aggregate(sum, (result, part) => result.After(part));
    }

    private static bool HasSomeTimes(SampleArrays samples) =>
        samples.TimesUnixNanos?.ContainsAnyExcept(SampleArrays.NoTime) == true;

    // A voided sample keeps its place, or every later one would meet the wrong partner.
    private BuiltLaw ByPosition(SampleArrays[] series)
    {
        int count = series[0].Length;
        if (Array.FindIndex(series, samples => samples.Length != count) is var odd and >= 0)
        {
            return BuiltLaw.Absent(
                $"without times, portfolio needs equal counts, but {holdings[0].Name} has {count} samples and "
                + $"{holdings[odd].Name} has {series[odd].Length}");
        }

        int[] rows = [.. Enumerable.Range(0, count).Where(t => series.All(samples => samples[t].Weight > 0))];
        return Sum(series, _ => rows, times: null, count - rows.Length, "samples that are voided in some part");
    }

    private BuiltLaw ByTime(SampleArrays[] given)
    {
        SampleArrays[] series = Array.ConvertAll(given, samples => samples.WithWeight());
        var positions = new Dictionary<long, int>[series.Length];
        for (int k = 0; k < series.Length; k++)
        {
            CancellationScope.ThrowIfCancelled();
            if (series[k].TimesUnixNanos is not { } own || own.Contains(SampleArrays.NoTime))
            {
                return BuiltLaw.Absent(
                    $"portfolio needs times on all its samples or on none, and {holdings[k].Name} lacks some");
            }

            positions[k] = new(own.Length);
            for (int t = 0; t < own.Length; t++)
            {
                if (!positions[k].TryAdd(own[t], t))
                {
                    return BuiltLaw.Absent(
                        $"portfolio matches samples by time, but samples {series[k].Indices[positions[k][own[t]]]} and "
                        + $"{series[k].Indices[t]} of {holdings[k].Name} have the same one");
                }
            }
        }

        long[] shared = [.. positions[0].Keys.Where(time => positions.All(own => own.ContainsKey(time)))];
        Array.Sort(shared);
        int all = positions.SelectMany(own => own.Keys).Distinct().Count();
        return Sum(
            series,
            k => Array.ConvertAll(shared, time => positions[k][time]),
            shared,
            all - shared.Length,
            "times that not all its parts have");
    }

    private BuiltLaw Sum(SampleArrays[] series, Func<int, int[]> rowsOf, long[]? times, int leftOut, string which)
    {
        var sums = new double[rowsOf(0).Length];
        if (sums.Length == 0)
        {
            return BuiltLaw.Absent("the parts of the portfolio have no sample in common");
        }

        for (int k = 0; k < series.Length; k++)
        {
            int[] rows = rowsOf(k);
            for (int t = 0; t < sums.Length; t++)
            {
                sums[t] += holdings[k].Amount * series[k].Losses[rows[t]];
            }
        }

        long[] indices = [.. Enumerable.Range(0, sums.Length).Select(t => (long)t)];
        return BuiltLaw.OfChanged(
            "portfolio",
            new(indices, sums, null, times, null, null),
            leftOut > 0 ? $"portfolio leaves out the {which}: {leftOut}" : null);
    }

    /// <summary>So much of one series, which a note calls by <paramref name="Name"/>.</summary>
    internal sealed record Holding(LawExpression Law, double Amount, string Name)
    {
        public string Identity => string.Create(CultureInfo.InvariantCulture, $"{Name}: {Amount}");
    }
}
