using Microsoft.Extensions.Logging;
using RiskGrpc.Client;

namespace RiskGrpc.Kafka;

/// <summary>What all partitions share.</summary>
internal sealed record Pipeline(
    RiskClient Server, ITarget Target, Topics Topics, DeadLetters DeadLetters, ILogger Log, TimeProvider Time);
