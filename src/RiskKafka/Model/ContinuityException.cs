namespace RiskGrpc.Kafka;

/// <summary>Going on could leave out messages or store them twice, so a partition stops for an operator.</summary>
internal sealed class ContinuityException(string message) : Exception(message);
