using System.Linq.Expressions;
using System.Reflection;

namespace RiskGrpc.Benchmarks;

/// <summary>A window of a million in any build of RiskCore, which it reaches through the public types alone.</summary>
internal sealed class BuildTicker : Ticker
{
    public const int Size = 1_000_000;

    private readonly Action<double, double> _add;
    private readonly Func<double>[] _reads;
    private readonly Func<long, double, (double Loss, double Weight)> _stream;
    private long _index;

    /// <param name="core">The build.</param>
    /// <param name="stream">Makes a sample from its index and a simulated loss.</param>
    /// <param name="measures">What each tick reads.</param>
    public BuildTicker(Assembly core, Func<long, double, (double, double)> stream, params string[] measures)
        : base(new SimulatedLosses(), measures.Length)
    {
        Type TypeOf(string name) => core.GetType($"RiskGrpc.Core.{name}", throwOnError: true)!;
        object settings = Activator.CreateInstance(TypeOf("WindowSettings"))!;
        settings.GetType().GetProperty("Count")!.SetValue(settings, (long)Size);
        var window = Expression.Constant(Activator.CreateInstance(TypeOf("LossWindow"), settings));
        ParameterExpression loss = Expression.Parameter(typeof(double)), weight = Expression.Parameter(typeof(double));
        Expression sample = Expression.MemberInit(
            Expression.New(TypeOf("Sample").GetConstructor([typeof(double)])!, loss),
            Expression.Bind(TypeOf("Sample").GetProperty("Weight")!, weight));
        Expression Add(Expression what) => Expression.Call(window, window.Type.GetMethod("Add", [what.Type])!, what);
        _add = Expression.Lambda<Action<double, double>>(
            Expression.IfThenElse(Expression.Equal(weight, Expression.Constant(1.0)), Add(loss), Add(sample)),
            loss, weight).Compile();

        Type measure = TypeOf("Measure");
        _reads = [.. measures.Select(text => Expression.Call(
                Expression.Constant(measure.GetMethod("Parse", [typeof(string)])!.Invoke(null, [text])),
                measure.GetMethod("Evaluate", [TypeOf("Distribution"), typeof(double)])!,
                Expression.Property(window, "Distribution"),
                Expression.Constant(0.0)))
            .Select(estimate => Expression.Property(Expression.Property(estimate, "Value"), "Value"))
            .Select(value => Expression.Lambda<Func<double>>(value).Compile())];
        _stream = stream;
        for (int tick = 0; tick < Size; tick++)
        {
            AddNext();
        }
    }

    public override void Tick()
    {
        AddNext();
        for (int k = 0; k < _reads.Length; k++)
        {
            Results[k] = _reads[k]();
        }
    }

    private void AddNext()
    {
        (double loss, double weight) = _stream(_index++, Losses.Next());
        _add(loss, weight);
    }
}
