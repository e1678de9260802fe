using RiskGrpc.Core;
using RiskGrpc.Files;
using RiskGrpc.Files.Input;
using RiskGrpc.Server.Services;
using RiskGrpc.V1;

namespace RiskGrpc.Cli.Commands;

/// <summary>The breakdown of a file's positions, in a book that lasts for one command.</summary>
internal static class FileBreakdown
{
    public static Measure Parse(string text)
    {
        try
        {
            var measure = Measure.Parse(text);
            return measure.References is [var other, ..]
                ? throw new UsageException($"the measure refers to \"{other}\"; a breakdown reads only its own node")
                : measure;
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
            if (!book.Contains(node))
            {
                throw origin.Fault($"there is no node {Origin.Quote(node)}{Suggestion.For(node, book.Children(""))}");
            }

            var answer = book.Breakdown(node, measure).ToMessage(most: int.MaxValue);
            answer.PartCount = (ulong)answer.Parts.Count;
            return answer;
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
}
