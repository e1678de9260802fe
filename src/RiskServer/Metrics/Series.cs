namespace RiskGrpc.Server.Metrics;

/// <summary>One series of a metric: its value and its labels.</summary>
internal readonly record struct Series(double Value, params (string Name, string Value)[] Labels);
