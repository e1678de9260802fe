using RiskGrpc.Core;

namespace RiskGrpc.Server.Queries;

/// <summary>What models fitted, as a report gives it.</summary>
internal static class FitMessages
{
    /// <summary>The most that one takes in a report: a name, and five parameters or a period.</summary>
    public const int MostBytes = 160;

    public static V1.ModelFit Translate(ModelParameters fit)
    {
        var message = new V1.ModelFit { Model = fit.Model };
        foreach ((string name, double value) in fit.Values)
        {
            message.Parameters.Add(name, value);
        }

        if (fit is { FirstIndex: { } first, LastIndex: { } last })
        {
            (message.FirstIndex, message.LastIndex) = ((ulong)first, (ulong)last);
        }

        if (fit.FirstTimeUnixNanos is { } from)
        {
            message.FirstTimeUnixNanos = from;
        }

        if (fit.LastTimeUnixNanos is { } to)
        {
            message.LastTimeUnixNanos = to;
        }

        return message;
    }
}
