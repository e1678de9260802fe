using Microsoft.Extensions.Logging;
using RiskGrpc.Core;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Queries;
using RiskGrpc.Server.Storage;

namespace RiskGrpc.Server.Limits;

/// <summary>Reads the one number that a limit is about.</summary>
internal sealed class LimitChecker(ILogger log, Action<FaultPoint>? faults)
{
    /// <summary>A fault in one measure must not fail a committed change, so it becomes an unknown value.</summary>
    /// <exception cref="OutOfMemoryException">The subject may have been left half changed.</exception>
    public MeasuredValue Measure(DefinedLimit limit, in FeedView subject)
    {
        try
        {
            faults?.Invoke(FaultPoint.BeforeLimitCheck);
            Estimate estimate = limit.Measure.Evaluate(subject.Law!, new EvaluationContext(0, null, default));
            return new MeasuredValue(estimate.Value, Notes.Join(estimate.Note, Notes.Caution(subject)));
        }
        catch (Exception fault) when (fault is not OutOfMemoryException)
        {
            return new MeasuredValue(null, Notes.Failure(fault), fault);
        }
    }

    public void LogUnknown(LimitState state, Exception fault) =>
        log.LimitUnknown(state.Limit.Name, state.Subject, fault);
}
