namespace RiskGrpc.Core;

/// <summary>
/// A bet against a forecast: M ← M (1 − λ + λe), where each e has a mean of at most 1 if the forecast is right. So M
/// reaches c with a chance of at most 1/c, whenever one looks.
/// </summary>
internal sealed class EProcess
{
    private double _gains, _squaredGains;

    // Logarithms, so that M can sink below the smallest double and come back.
    private double _log, _maxLog;

    public double Value => Math.Exp(_log);

    public double MaxValue => Math.Exp(_maxLog);

    /// <summary>The highest of 2, 5 and 10 that M has reached, or 0.</summary>
    public int AlertLevel => MaxValue switch { >= 10 => 10, >= 5 => 5, >= 2 => 2, _ => 0 };

    public void Add(double e)
    {
        // An undefined stake is NaN and fails the test, so nothing is staked: 0 · ∞ = 0.
        double stake = Math.Min(_gains / _squaredGains, 0.5);
        if (stake > 0)
        {
            _log += Math.Log(1 - stake + (stake * e));
            _maxLog = Math.Max(_maxLog, _log);
        }

        // An infinite e, as after a flat start, would leave every later stake undefined.
        if (double.IsFinite(_squaredGains + ((e - 1) * (e - 1))))
        {
            _gains += e - 1;
            _squaredGains += (e - 1) * (e - 1);
        }
    }
}
