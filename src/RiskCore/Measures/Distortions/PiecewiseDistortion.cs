namespace RiskGrpc.Core;

/// <summary>
/// A distortion that is linear between its knots, so a mixture of averages of quantiles: the mean, expected shortfall,
/// range value at risk and weighted value at risk (Gong, Hu and Wei, §4.1), or the user's own.
/// </summary>
internal sealed class PiecewiseDistortion : Distortion
{
    private readonly Piece[] _pieces;
    private readonly Reach _reach;

    /// <param name="points">The knots (t, g(t)), rising in both; (0, 0) and (1, 1) may be left out.</param>
    /// <param name="leastTail">The highest level that the user named, as a tail probability; 0 for none.</param>
    public PiecewiseDistortion(IEnumerable<(double T, double G)> points, double leastTail = 0)
    {
        (double T, double G)[] knots = [(0, 0), .. points, (1, 1)];
        _pieces =
            [.. knots.Zip(knots[1..], (a, b) => new Piece(a.T, b.T, a.G, b.G)).Where(piece => piece.To > piece.From)];
        _reach = new Reach(leastTail);
        IsIdentity = _pieces.All(piece => Math.Abs(piece.Slope - 1) <= 1e-12);
        IsConcave = _pieces.Zip(_pieces[1..]).All(pair => pair.Second.Slope <= pair.First.Slope * (1 + 1e-12));
    }

    public static PiecewiseDistortion Mean { get; } = new([]);

    public override bool IsConcave { get; }

    public override bool IsIdentity { get; }

    protected override double DerivativePasses => _pieces.Length;

    // The mean and an expected shortfall.
    public override bool HasInfluenceDeviation => IsIdentity || _pieces is [_, { Rise: 0 }];

    protected override double SlopeAtOne => IsIdentity ? 1 : _pieces[^1].Slope;

    /// <summary>The mean of the worst 1 − p of the law: g(t) = min(t/(1−p), 1).</summary>
    public static PiecewiseDistortion Shortfall(Level level) => new([(level.Tail, 1)], level.Tail);

    public override double Value(Distribution x, ref Evaluation evaluation)
    {
        if (IsIdentity)
        {
            return x.Mean;
        }

        evaluation.Check(_reach, x);
        double sum = 0;
        foreach (Piece piece in _pieces)
        {
            sum += piece.Rise > 0 ? piece.Rise * x.TailAverage(piece.From, piece.To) : 0;
        }

        // Several rises sum to 1 only up to rounding, yet a sure loss must come out as itself.
        return _pieces.Length > 2 || _pieces[0].End < 1 ? Math.Clamp(sum, x.Min, x.Max) : sum;
    }

    public override void CheckReach(Distribution x, ref Evaluation evaluation) => evaluation.Check(_reach, x);

    public override double At(double t)
    {
        int low = 0;
        for (int high = _pieces.Length - 1; low < high;)
        {
            int middle = (low + high) / 2;
            (low, high) = t > _pieces[middle].To ? (middle + 1, high) : (low, middle);
        }

        // A cumulative weight that misses a knot only by rounding has reached it, or dust would fall on the next
        // sample.
        Piece piece = _pieces[low];
        return t >= piece.To * (1 - 1e-14) ? piece.End
            : t <= piece.From * (1 + 1e-14) ? piece.Start
            : piece.Start + (piece.Slope * (t - piece.From));
    }

    // Between the losses at two knots the density is the piece's slope, the same to the last bit for every sample.
    public override Func<double, double> DensityOn(Distribution x)
    {
        double[] ends = Array.ConvertAll(_pieces, piece => piece.To < 1 ? x.TailQuantile(piece.To) : double.MinValue);
        return loss =>
        {
            int k = 0;
            while (loss < ends[k])
            {
                k++;
            }

            if (loss > ends[k])
            {
                return _pieces[k].Slope;
            }

            double mean = MeanSlopeAt(x, loss), below = _pieces[k + 1].Slope;
            return Math.Abs(mean - below) <= 1e-9 * below ? below : mean;
        };
    }

    public override double LeastCounted(Distribution x) =>
        _pieces.Last(piece => piece.Rise > 0).To is var end and < 1 ? x.TailQuantile(end) : double.NegativeInfinity;

    public override Distortion QuantileAt(double share)
    {
        // A flat stretch at this very height belongs below the quantile, though the share be a rounded quotient.
        Piece piece = _pieces.FirstOrDefault(piece => piece.End > share * (1 + 1e-14), _pieces[^1]);
        return new Quantile(Level.OfTail(piece.From + (Math.Max(0, share - piece.Start) / piece.Slope)));
    }

    public override double Excess(Distribution x, double threshold)
    {
        double above = x.UpperMoment(threshold, 0), sum = 0;
        foreach (Piece piece in _pieces)
        {
            double to = Math.Min(piece.To, above);
            if (piece.Rise > 0 && to > piece.From)
            {
                sum += piece.Slope * (to - piece.From) * (x.TailAverage(piece.From, to) - threshold);
            }
        }

        return sum;
    }

    public override double SlopeSpread(double q)
    {
        double least = _pieces.Min(piece => piece.Slope), range = _pieces.Max(piece => piece.Slope) - least;
        if (IsIdentity || double.IsInfinity(q))
        {
            return IsIdentity ? 0 : range / 2;
        }

        // Slopes are mapped onto [0, 1], and distances divided by the greatest, so that no power overflows.
        double Moment(double centre, double n, bool signed) => _pieces.Sum(piece =>
        {
            double distance = (((piece.Slope - least) / range) - centre) / Math.Max(centre, 1 - centre);
            return (piece.To - piece.From) * Math.Pow(Math.Abs(distance), n) * (signed ? Math.Sign(distance) : 1);
        });
        double best = Bisection.First(0, 1, centre => Moment(centre, q - 1, signed: true) <= 0);
        return range * Math.Max(best, 1 - best) * Math.Pow(Moment(best, q, signed: false), 1 / q);
    }

    public override void AddInfluence(Influence influence, double floor, double scale)
    {
        Distribution x = influence.Law;
        foreach (Piece piece in _pieces.Where(piece => piece.Rise > 0))
        {
            influence.Clamped(
                Math.Max(piece.To < 1 ? x.TailQuantile(piece.To) : double.NegativeInfinity, floor),
                Math.Max(piece.From > 0 ? x.TailQuantile(piece.From) : double.PositiveInfinity, floor),
                scale * piece.Slope);
        }
    }

    // The influence is a multiple of (X − VaR)₊. Its variance is taken as a share of its norm, which cannot underflow.
    public override double InfluenceDeviation(Distribution x)
    {
        if (IsIdentity)
        {
            return x.StandardDeviation;
        }

        double quantile = x.TailQuantile(_pieces[0].To), norm = x.UpperNorm(quantile);
        double mean = norm > 0 ? Math.Min(x.UpperMoment(quantile, 1) / norm, 1) : 0;
        return _pieces[0].Slope * norm * Math.Sqrt((1 - mean) * (1 + mean));
    }

    private readonly record struct Piece(double From, double To, double Start, double End)
    {
        public double Rise => End - Start;

        public double Slope => Rise / (To - From);
    }

    protected override Work OwnWork(DataSize size) => 3 * _pieces.Length * size.Lookup;
}
