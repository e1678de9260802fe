using System.Globalization;
using System.Text;
using Confluent.Kafka;

namespace RiskGrpc.Kafka.Tests;

/// <summary>A message of the dead-letter topic.</summary>
internal sealed record DeadLetter(Message<byte[]?, byte[]?> Message)
{
    public string Code => Header("riskgrpc.code");

    public string Reason => Header("riskgrpc.reason");

    public int Partition => int.Parse(Header("riskgrpc.partition"), CultureInfo.InvariantCulture);

    public int Offset => int.Parse(Header("riskgrpc.offset"), CultureInfo.InvariantCulture);

    public string? Value => Message.Value is { } value ? Encoding.UTF8.GetString(value) : null;

    public string Header(string name) =>
        Encoding.UTF8.GetString(Message.Headers.Single(header => header.Key == name).GetValueBytes());
}
