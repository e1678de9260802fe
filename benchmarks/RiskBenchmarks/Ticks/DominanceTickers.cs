using RiskGrpc.Core;

namespace RiskGrpc.Benchmarks;

/// <summary>Both windows tick, and ssd is decided. The second's losses are 1.2 times as wide, and shifted.</summary>
internal sealed class DominanceTicker(ProductTicker first, double shift) : Ticker(first.Losses, 1)
{
    private readonly Order _ssd = Order.Parse("ssd");
    private readonly DominanceMemory _memory = new();

    public ProductTicker First => first;

    public ProductTicker Second { get; } =
        ProductTicker.Steady((int)first.Window.Count, 1_500_000, loss => (1.2 * loss) + shift, whole: true);

    public double Widen(double loss) => (1.2 * loss) + shift;

    public override void Tick()
    {
        first.Window.Add(Losses.Next());
        Second.Window.Add(Widen(Second.Losses.Next()));
        Results[0] =
            (double)_ssd.Compare(first.Window.Distribution, Second.Window.Distribution, _memory, default).Verdict;
    }
}

/// <summary>Merges two sorted arrays of one length from the top, and stops once both directions have failed.</summary>
internal sealed class MergeTicker(DominanceTicker like) : Ticker(like.Losses.Fork(), 1)
{
    private readonly SimulatedLosses _secondLosses = like.Second.Losses.Fork();
    private readonly SortedWindow _first = new(like.First.Held()), _second = new(like.Second.Held());

    public override void Tick()
    {
        _first.Replace(Losses.Next());
        _second.Replace(like.Widen(_secondLosses.Next()));
        double[] x = _first.Sorted, y = _second.Sorted;
        double at = Math.Max(x[^1], y[^1]), difference = 0;
        bool firstFails = false, secondFails = false;
        for (int i = x.Length - 1, j = y.Length - 1; (i >= 0 || j >= 0) && !(firstFails && secondFails);)
        {
            int surplus = j - i;
            double next = j < 0 || (i >= 0 && x[i] >= y[j]) ? x[i--] : y[j--];
            difference += surplus * (at - next);
            at = next;
            firstFails |= difference > 0;
            secondFails |= difference < 0;
        }

        Results[0] = (double)(firstFails
            ? secondFails ? Verdict.Neither : Verdict.SecondLessRisky
            : secondFails ? Verdict.FirstLessRisky : Verdict.Equal);
    }
}
