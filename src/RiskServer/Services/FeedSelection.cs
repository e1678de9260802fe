using RiskGrpc.Server.Storage;

namespace RiskGrpc.Server.Services;

/// <summary>Which feeds a selection takes besides the chosen ones.</summary>
internal enum OtherFeeds
{
    None,

    /// <summary>Those that have limits, and the books.</summary>
    Limits,
    All,
}

/// <summary>The feeds and nodes whose statistics are wanted: some chosen by name or prefix, and others.</summary>
internal sealed record FeedSelection(IReadOnlySet<string> Names, string[] Prefixes, OtherFeeds Others)
{
    public static FeedSelection All { get; } = new(new HashSet<string>(), [], OtherFeeds.All);

    /// <summary>What a shared store must list. That includes every machine that the selection concerns.</summary>
    public LimitedOrChosen Rows => Others == OtherFeeds.All ? LimitedOrChosen.Everything : new([.. Names], Prefixes);

    public bool Chooses(string name) =>
        Names.Contains(name) || Prefixes.Any(prefix => name.StartsWith(prefix, StringComparison.Ordinal));

    /// <summary>Whether any subject of a machine is wanted, which is known without reading the machine.</summary>
    public bool Concerns(string machine, MachineKind kind, bool mayHaveLimits) =>
        Others == OtherFeeds.All || Chooses(machine)
        || (Others == OtherFeeds.Limits && (mayHaveLimits || kind == MachineKind.Book))
        || (kind == MachineKind.Book
            && Names.Concat(Prefixes).Any(name => name.StartsWith($"{machine}/", StringComparison.Ordinal)));

    /// <summary>Whether a subject is wanted, given that the selection concerns its machine.</summary>
    public bool Includes(string subject) => Others != OtherFeeds.None || Chooses(subject);
}
