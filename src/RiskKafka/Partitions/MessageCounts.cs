namespace RiskGrpc.Kafka;

/// <summary>What became of a message.</summary>
internal enum Outcome
{
    Stored,

    /// <summary>It was read again, as after a kill, and the server's bookmark had passed it.</summary>
    Skipped,
    DeadLettered,
}

/// <summary>A topic's messages by outcome, since the process started.</summary>
internal sealed class MessageCounts
{
    private readonly long[] _counts = new long[Enum.GetValues<Outcome>().Length];

    public long this[Outcome outcome] => Interlocked.Read(ref _counts[(int)outcome]);

    public void Add(Outcome outcome, int messages) => Interlocked.Add(ref _counts[(int)outcome], messages);
}
