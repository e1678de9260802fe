using RiskGrpc.Cli;
using RiskGrpc.Kafka;

using var interruption = new Interruption();
return await Tool.RunAsync(args, interruption.Token);
