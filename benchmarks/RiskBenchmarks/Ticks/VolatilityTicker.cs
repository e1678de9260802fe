namespace RiskGrpc.Benchmarks;

/// <summary>VaR at 99% and ES at 97.5% of 1,000 volatility-scaled losses, by a plain loop and a sort.</summary>
internal sealed class VolatilityTicker(ProductTicker twin, double lambda) : Ticker(twin.Losses.Fork(), 2)
{
    private readonly double[] _losses = twin.Held(), _scaled = new double[1_000];

    public override void Tick()
    {
        Array.Copy(_losses, 1, _losses, 0, _losses.Length - 1);
        _losses[^1] = Losses.Next();

        double variance = 0;
        foreach (double loss in _losses)
        {
            variance += loss * loss;
        }

        variance /= _losses.Length;
        for (int t = 0; t < _losses.Length; t++)
        {
            _scaled[t] = _losses[t] / Math.Sqrt(variance);
            variance = (lambda * variance) + ((1 - lambda) * _losses[t] * _losses[t]);
        }

        Array.Sort(_scaled);
        double tail = 0;
        foreach (double loss in _scaled.AsSpan(975))
        {
            tail += loss;
        }

        (Results[0], Results[1]) = (_scaled[989] * Math.Sqrt(variance), tail / 25 * Math.Sqrt(variance));
    }
}
