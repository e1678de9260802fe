using RiskGrpc.Core;
using RiskGrpc.Files;
using RiskGrpc.Files.Input;
using RiskGrpc.V1;

namespace RiskGrpc.Cli.Commands;

/// <summary>The breakdown of a file's positions, in a book that lasts for one command.</summary>
internal static class FileBreakdown
{
    public static Measure Parse(string measure)
    {
        try
        {
            return Measure.Parse(measure);
        }
        catch (NotationException error)
        {
            throw new UsageException(error.Message, error);
        }
    }

    /// <summary>A missing cell counts 0, and is overwritten.</summary>
    public static BreakdownResponse Of(PositionTable table, string node, Measure measure, Origin origin)
    {
        try
        {
            var book = new ScenarioBook(new BookScenarios("file", table.Scenarios.Count)
            {
                TimesUnixNanos = table.Times,
                Weights = table.Weights,
                States = table.States,
            });
            book.Apply(new BookUpdate { Positions = [.. table.Positions.Select(WithoutGaps)] });
            return book.Contains(node)
                ? ToMessage(book.Breakdown(node, measure))
                : throw origin.Fault($"there is no node {Origin.Quote(node)}{Suggestion.For(node, book.Children(""))}");
        }
        catch (BookException error)
        {
            throw origin.Fault(error.Message, error);
        }
    }

    private static PositionLosses WithoutGaps(PositionRow position)
    {
        foreach (ref var loss in position.Losses.AsSpan())
        {
            loss = double.IsNaN(loss) ? 0 : loss;
        }

        return new PositionLosses(position.Path, position.Losses);
    }

    private static BreakdownResponse ToMessage(Breakdown breakdown)
    {
        var message = new BreakdownResponse
        {
            Parts = { breakdown.Parts.Select(ToMessage) },
            PartCount = (ulong)breakdown.Parts.Count,
            Diversification = breakdown.Diversification ?? 0,
            Penalty = breakdown.Penalty,
            Note = breakdown.Note ?? "",
        };
        IfPresent(breakdown.Value, value => message.Value = value);
        return message;
    }

    private static Part ToMessage(BreakdownPart part)
    {
        var message = new Part
        {
            Name = part.Name,
            IsPosition = part.IsPosition,
            PositionCount = (ulong)part.PositionCount,
        };
        IfPresent(part.Standalone, value => message.Standalone = value);
        IfPresent(part.Contribution, value => message.Contribution = value);
        IfPresent(part.Incremental, value => message.Incremental = value);
        return message;
    }

    private static void IfPresent(double? figure, Action<double> set)
    {
        if (figure is { } value)
        {
            set(value);
        }
    }
}
