using RiskGrpc.Core;
using RiskGrpc.Server.Books;
using RiskGrpc.Server.Model;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Services;

/// <summary>An update of a book, from the contract to the server's own types.</summary>
internal static class UpdateMessages
{
    public static PushBookRequest ToPush(this UpdateBookRequest request)
    {
        var push = new PushBookRequest
        {
            Book = request.Book,
            UpdateId = request.UpdateId,
            ScenarioSet = request.ScenarioSet,
            Positions = { request.Positions },
            Remove = { request.Remove },
            Close = { request.Close },
            EnforceLimits = request.EnforceLimits,
            Query = request.Query,
            Reason = request.Reason,
            PricedAtRevision = request.PricedAtRevision,
            Producer = request.Producer,
            BookId = request.BookId,
        };
        if (request.HasSourcePosition)
        {
            push.SourcePosition = request.SourcePosition;
        }

        return push;
    }

    public static BookUpdate ToUpdate(this WhatIfRequest request) => new PushBookRequest
    {
        ScenarioSet = request.ScenarioSet,
        Positions = { request.Positions },
        Remove = { request.Remove },
    }.ToUpdate();

    public static UpdateOperation ToOperation(this PushBookRequest request)
    {
        BookUpdate update = request.ToUpdate();
        ulong? position = request.HasSourcePosition ? request.SourcePosition : null;
        return new UpdateOperation(request.UpdateId, Fingerprints.Of(update, request.Producer, position), update)
        {
            Producer = request.Producer,
            SourcePosition = position,
        };
    }

    /// <summary>What is wrong with the update's own fields, or null.</summary>
    public static RejectedException? Fault(UpdateOperation update, string reason, string book, ServerLimits quotas)
    {
        string? fault = Names.ReasonFault(reason, quotas)
            ?? (update is { Producer: "", SourcePosition: null } || Names.Fault(update.Producer, quotas) is not { } bad
                ? null
                : $"the producer's name {bad}");
        return fault is null ? null : RejectedException.OfUpdate(RefusalKind.InvalidArgument, book, fault);
    }

    /// <summary>
    /// Requires that the key covers every path. Gives what is wrong with their names and sizes, or null.
    /// </summary>
    public static RejectedException? Check(BookUpdate update, string book, Caller caller, ServerLimits quotas)
    {
        int index = 0;
        foreach (string path in update.Paths)
        {
            string name = $"{book}/{path}";
            if (Names.Fault(name, quotas) is { } fault)
            {
                return Invalid($"the name that {Place(update, index)} makes, with the book's, {fault}");
            }

            caller.RequireNode(LiveBook.NameOf(book, path));
            index++;
        }

        long values = update.Positions.Sum(position => (long)position.Losses.Length + position.StagedLosses.Length);
        return update.ScenarioSet is { } set && Names.Fault(set, quotas) is { } bad ? Invalid($"scenario_set {bad}")
            : values > quotas.MaxRequestSamples
                ? RejectedException.TooLarge("the update has", values, "values", quotas.MaxRequestSamples)
            : null;

        RejectedException Invalid(string problem) =>
            RejectedException.OfUpdate(RefusalKind.InvalidArgument, book, problem);
    }

    private static string Place(BookUpdate update, int index) =>
        index < update.Positions.Count ? $"positions[{index}].path"
        : (index -= update.Positions.Count) < update.Remove.Count ? $"remove[{index}]"
        : $"close[{index - update.Remove.Count}]";

    private static BookUpdate ToUpdate(this PushBookRequest request) => new()
    {
        ScenarioSet = request.ScenarioSet.Length == 0 ? null : request.ScenarioSet,
        Positions =
        [
            .. request.Positions.Select(position => new PositionLosses(position.Path, position.Losses.Copy())
            {
                TimesUnixNanos = position.TimesUnixNanos.Copy(),
                StagedLosses = position.StagedLosses.Copy(),
            }),
        ],
        Remove = request.Remove,
        Close = request.Close,
        PricedAtRevision = long.CreateSaturating(request.PricedAtRevision),
    };
}
