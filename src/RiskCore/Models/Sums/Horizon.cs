namespace RiskGrpc.Core;

/// <summary><c>horizon</c>: the overlapping sums of h consecutive samples, each at the time of its last.</summary>
internal sealed class Horizon(LawExpression source, int h) : SampleModel("horizon", $"{h}", source)
{
    protected override bool NeedsEqualWeights => true;

    protected override BuiltLaw Apply(SampleArrays samples, in LawContext context)
    {
        if (samples.Length < h)
        {
            return TooFew(h, samples.Length);
        }

        // Each sum is the end of one block of h and the start of the next. Nothing is subtracted, so a huge loss leaves
        // no trace in the sums that it is not in.
        double[] x = samples.Losses, sums = new double[x.Length - h + 1];
        for (int block = 0; block < sums.Length; block += h)
        {
            double end = 0, start = 0;
            for (int t = block + h - 1; t >= block; t--)
            {
                end += x[t];
                if (t < sums.Length)
                {
                    sums[t] = end;
                }
            }

            for (int t = block + 1; t < Math.Min(block + h, sums.Length); t++)
            {
                sums[t] += start += x[t + h - 1];
            }
        }

        Range lasts = (h - 1)..;
        return BuiltLaw.OfChanged(
            Name, new(samples.Indices[lasts], sums, null, samples.TimesUnixNanos?[lasts], null, null), note: null);
    }

    protected override (Work Work, DataSize Size) OwnWork(DataSize source) => (2 * source.Pass, new(source.Samples));
}
