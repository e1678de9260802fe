using RiskGrpc.Server.Model;
using RiskGrpc.Server.Queries;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Services;

/// <summary>Limits and their events, between the contract and the server's own types.</summary>
internal static class LimitMessages
{
    /// <exception cref="RejectedException">The limit is malformed.</exception>
    public static RiskLimit Checked(Limit? given, ServerLimits quotas)
    {
        if (given is null || given.Measure.Length == 0)
        {
            throw RejectedException.Invalid("a limit needs a measure, such as es(0.975), and a threshold");
        }

        if (PreparedQuery.Prepare(new Query { Measures = { given.Measure } }, quotas).Feeds is [var other, ..])
        {
            throw RejectedException.Invalid(
                $"the limit's measure refers to \"{other}\"; "
                + "a limit is checked when its feed changes, so it reads no other");
        }

        string name = given.Name.Length > 0 ? given.Name : given.Measure;
        Names.Check(
            name, given.Name.Length > 0 ? "the limit's name" : "the limit has no name, and its measure", quotas);
        return double.IsFinite(given.Threshold)
            ? new RiskLimit(name, given.Measure, given.Threshold + 0.0)
            : throw RejectedException.Invalid($"the limit's threshold is {given.Threshold}; it must be finite");
    }

    public static Limit ToMessage(this RiskLimit limit) =>
        new() { Name = limit.Name, Measure = limit.Measure, Threshold = limit.Threshold };

    public static LimitStatus ToMessage(this LimitState state)
    {
        var status = new LimitStatus
        {
            Feed = state.Subject,
            Limit = state.Limit.ToMessage(),
            Breached = state.Breached,
            Note = state.Note,
            SinceRevision = (ulong)state.SinceRevision,
            Unknown = state.IsUnknown,
        };
        if (state.Value is { } value)
        {
            status.Value = value;
        }

        return status;
    }

    public static LimitEvent ToMessage(this LimitCrossing crossing)
    {
        var message = new LimitEvent
        {
            Feed = crossing.Subject,
            FeedId = crossing.SubjectId,
            Revision = (ulong)crossing.Revision,
            Limit = crossing.Limit.ToMessage(),
            Kind = (LimitEventKind)crossing.Kind,
            TimeUnixNanos = crossing.Time,
            Cause = (Cause)crossing.Cause,
            Key = crossing.Key,
        };
        if (crossing.Value is { } value)
        {
            message.Value = value;
        }

        return message;
    }

    public static IEnumerable<LimitEvent> ToMessages(this IEnumerable<LimitCrossing> crossings) =>
        crossings.Select(ToMessage);
}
