using System.Globalization;

namespace RiskGrpc.Server.Model;

/// <summary>Who asks for a change, and why. Either may be empty.</summary>
internal sealed record Author(string Key, string Reason = "")
{
    public static Author Nobody { get; } = new("");
}

/// <summary>One line of the audit record.</summary>
/// <param name="Action">One of <see cref="AuditActions"/>.</param>
/// <param name="Subject">What was changed.</param>
/// <param name="Before">For people: what it was.</param>
/// <param name="After">For people: what it became.</param>
internal sealed record AuditEntry(string Action, string Subject, string Before = "", string After = "")
{
    /// <summary>A key sees the entry if this starts with the key's prefix.</summary>
    public string Scope { get; init; } = Subject;

    public long Time { get; init; }

    public Author Author { get; init; } = Author.Nobody;

    /// <summary>The prefix "firm/rates/" covers the node "firm/rates", but not a feed of that name.</summary>
    public static string ScopeOf(string name, bool isNode) => isNode ? $"{name}/" : name;

    public static AuditEntry OfLimit(string subject, RiskLimit? before, RiskLimit? after) => new(
        after is null ? AuditActions.DeleteLimit : AuditActions.SetLimit, subject, Describe(before), Describe(after));

    public static AuditEntry OfAmendment(string feed, SampleAmendment amendment) => new(
        amendment.Voided ? AuditActions.VoidSample : AuditActions.AmendSample,
        feed,
        Describe(amendment.Index, amendment.Old),
        Describe(amendment.Index, amendment.New));

    /// <summary>Joins the settings that have a value, as in "window_count=500 history=86400s".</summary>
    public static string Fields(params (string Name, object? Value)[] fields) => string.Join(' ', fields
        .Where(one => one.Value is not (null or "" or false or 0 or 0L or 0.0 or TimeSpan { Ticks: 0 }))
        .Select(one => $"{one.Name}={Text(one.Value!)}"));

    public static string Text(object value) => value switch
    {
        true => "true",
        TimeSpan span => $"{Text((decimal)span.Ticks / TimeSpan.TicksPerSecond)}s",
        _ => Convert.ToString(value, CultureInfo.InvariantCulture)!,
    };

    public static string Describe(RiskLimit? limit) => limit is null
        ? ""
        : $"{(limit.Name == limit.Measure ? "" : $"{limit.Name}: ")}{limit.Measure} <= {Text(limit.Threshold)}";

    private static string Describe(long index, Core.Sample sample) => Fields(
        ("index", Text(index)),
        ("loss", Text(sample.Loss)),
        ("weight", Text(sample.Weight)),
        ("state", sample.State),
        ("background", sample.Background is { } background ? Text(background) : null));
}

/// <summary>What an audit entry can say was done. The texts are stored, and part of the contract.</summary>
internal static class AuditActions
{
    public const string CreateFeed = "feed.create", UpdateFeed = "feed.update", DeleteFeed = "feed.delete";
    public const string AmendSample = "sample.amend", VoidSample = "sample.void";
    public const string SetLimit = "limit.set", DeleteLimit = "limit.delete";
    public const string CreateBook = "book.create", AmendBook = "book.amend", RollBook = "book.roll";
    public const string DeleteBook = "book.delete", RefuseAtGate = "gate.refuse";
    public const string TakeSnapshot = "snapshot.take";
    public const string CreateKey = "key.create", RevokeKey = "key.revoke";
}
