namespace RiskGrpc.Core;

/// <summary>
/// The distribution of a vector of losses. An update changes every loss of a node, so nothing is sorted until a measure
/// asks, and then only as much as it needs.
/// </summary>
internal sealed class ScenarioLaw
{
    private readonly UpperTail _tail;
    private BookScenarios _scenarios = null!;
    private double[] _losses = [];
    private LossWindow? _window;

    public ScenarioLaw() => _tail = new UpperTail(() => Window.Distribution);

    /// <summary>All the losses, sorted. It is a copy, and stays as it is when they change.</summary>
    public LossWindow Window
    {
        get
        {
            if (_window is null)
            {
                _window = new LossWindow();
                _window.Add(_scenarios.With(_losses));
            }

            return _window;
        }
    }

    public long SortedSamples => _window?.Count ?? 0;

    /// <summary>Starts again, on losses that must stay as they are while this is read.</summary>
    public ScenarioLaw Of(BookScenarios scenarios, double[] losses)
    {
        (_scenarios, _losses, _window) = (scenarios, losses, null);
        _tail.Reset(losses);
        return this;
    }

    public Estimate Evaluate(Measure measure, EvaluationContext context) => measure.Evaluate(
        measure.ReadsOnlyQuantiles && context.Confidence == 0 && _scenarios.Weights.IsEmpty
            ? _tail
            : Window.Distribution,
        context);
}
