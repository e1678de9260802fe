namespace RiskGrpc.Core;

/// <summary>
/// The influence function on a continuous law, as a function of the level's logit. Terms are held as signed logarithms,
/// since a heavy tail's variance lies where the losses overflow.
/// </summary>
internal sealed class LawInfluence(QuantileLaw law, EvaluationContext context) : Influence(law, context)
{
    private readonly List<Func<double, Signed>> _terms = [];
    private readonly List<double> _kinks = [];

    // Linear terms are summed first: those of a mean and an excess often cancel, and a heavy tail with them.
    private double _linear;
    private bool _diverges;

    /// <summary>E IF².</summary>
    public double Variance()
    {
        if (_linear != 0)
        {
            AddClamped(double.NegativeInfinity, double.PositiveInfinity, _linear);
        }

        if (_diverges)
        {
            return double.PositiveInfinity;
        }

        // With c² = Eψ², the mean follows from E(ψ + c)² = 2c² + 2c Eψ, and both integrands are smooth and positive.
        double logSquare = LogMeanSquare(Signed.Of(0));
        double meanOverC = (Math.Exp(LogMeanSquare(new Signed(1, logSquare / 2)) - logSquare) / 2) - 1;
        return logSquare == LogSpace.Zero ? 0 : Math.Exp(logSquare) * (1 - (meanOverC * meanOverC));
    }

    public override void Hinge(Pivot pivot, Side side, double n, double unit, double scale)
    {
        double kink = law.LogitOf(pivot.Value), logUnit = Math.Log(unit);
        _diverges |= scale != 0 && !(side == Side.Above ? law.UpperDecay : law.LowerDecay).HasMoment(2 * n);
        _kinks.Add(kink);
        _terms.Add(z => (z > kink) == (side == Side.Above)
            ? new Signed(1, logUnit + (n * (law.LogDistanceAt(z, pivot.Value) - logUnit))).Times(scale / n)
            : Signed.Of(0));
    }

    public override void Exponential(Pivot pivot, double theta, double scale)
    {
        _diverges |= scale != 0 && !law.UpperDecay.HasExponentialMoment(2 / theta);
        _terms.Add(z =>
        {
            double y = pivot.DistanceTo(law.QuantileAt(z)) / theta;
            return (y > 40 ? new Signed(1, y) : Signed.Of(NearZero.ExpM1(y))).Times(scale * theta);
        });
    }

    public override void Clamped(double low, double high, double scale)
    {
        if (double.IsInfinity(low) && double.IsInfinity(high))
        {
            _linear += scale;
        }
        else if (scale != 0)
        {
            AddClamped(low, high, scale);
        }
    }

    public override void Step(double threshold, double height)
    {
        double kink = law.LogitOf(threshold);
        _kinks.Add(kink);
        _terms.Add(z => Signed.Of(z > kink ? height : 0));
    }

    public override void Smooth(DistortionCurve g, double floor, double scale)
    {
        // A curve like tᵃ needs a moment above 2/(2a − 1).
        _diverges |= scale != 0 && (!law.UpperDecay.HasMoment(2 / ((2 * g.PowerAtZero) - 1))
            || (double.IsInfinity(floor) && !law.LowerDecay.HasMoment(2 / ((2 * g.DualPowerAtZero) - 1))));
        double start = law.LogitOf(floor), anchor = Math.Max(start, 0);
        double LogRate(double z) => g.LogSlope(Math.Max(-Logit.LogTail(z), 1e-300));
        double middle = Math.Max(floor, law.QuantileAt(0));
        var up = new RunningIntegral(law, LogRate, anchor, middle, double.PositiveInfinity);
        var down = new RunningIntegral(law.Mirror, z => LogRate(-z), -anchor, -middle, -floor);
        _kinks.Add(start);
        _terms.Add(z => z >= anchor
            ? new Signed(1, up.To(z)).Times(scale)
            : new Signed(-1, down.To(-Math.Max(z, Math.BitDecrement(start)))).Times(scale));
    }

    public override double Sparsity(Level level)
    {
        double z = Math.Log(level.P / level.Tail);
        return Math.Exp(law.LogSlopeAt(z) - Logit.LogDensity(z));
    }

    private void AddClamped(double low, double high, double scale)
    {
        double anchor = Anchor(low, high), from = law.LogitOf(low), to = law.LogitOf(high),
            middle = law.LogitOf(anchor);
        _diverges |= (double.IsInfinity(high) && !law.UpperDecay.HasMoment(2))
            || (double.IsInfinity(low) && !law.LowerDecay.HasMoment(2));
        _kinks.AddRange(from, to);
        _terms.Add(z => (z <= from ? Signed.Of(low - anchor)
            : z >= to ? Signed.Of(high - anchor)
            : new Signed(z > middle ? 1 : -1, law.LogDistanceAt(z, anchor))).Times(scale));
    }

    private double LogMeanSquare(Signed shift) => law.LogExpect(
        z =>
        {
            Context.Cancellation.ThrowIfCancellationRequested();
            return 2 * _terms.Aggregate(shift, (sum, term) => sum.Plus(term(z))).Log;
        },
        [.. _kinks]);

    private readonly record struct Signed(double Sign, double Log)
    {
        public static Signed Of(double x) => new(double.CopySign(1, x), Math.Log(Math.Abs(x)));

        public Signed Times(double factor) => new(Sign * double.CopySign(1, factor), Log + Math.Log(Math.Abs(factor)));

        public Signed Plus(Signed other) =>
            Sign == other.Sign ? new(Sign, LogSpace.Add(Log, other.Log))
            : Log > other.Log ? new(Sign, LogSpace.Subtract(Log, other.Log))
            : new(other.Sign, LogSpace.Subtract(other.Log, Log));
    }

    // ln ∫ f dQ, from the loss `least` at the logit `start` to a moving upper end, and never past the loss `most`. Each
    // value continues from the nearest known one below it.
    private sealed class RunningIntegral(
        QuantileLaw law, Func<double, double> logF, double start, double least, double most)
    {
        private readonly List<double> _ends = [start], _values = [LogSpace.Zero];

        public double To(double end)
        {
            int found = _ends.BinarySearch(end);
            if (found < 0)
            {
                found = ~found;
                double from = _ends[found - 1], before = LogSpace.Add(_values[found - 1], OverJumps(from, end));
                double smooth = LogQuadrature.Upward(z => logF(z) + law.LogSlopeAt(z), from, end, law.Breaks, before);
                _values.Insert(found, LogSpace.Add(before, smooth));
                _ends.Insert(found, end);
            }

            return _values[found];
        }

        private double OverJumps(double from, double to) => law.Jumps.Length == 0
            ? LogSpace.Zero
            : law.LogSumOverJumps(
                from == start ? least : Math.Max(law.QuantileAt(from), least),
                Math.Min(law.QuantileAt(to), most),
                jump => logF(jump.Logit) + jump.LogSize);
    }
}
