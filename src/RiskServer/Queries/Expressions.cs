using RiskGrpc.Core;
using RiskGrpc.Server.Model;

namespace RiskGrpc.Server.Queries;

/// <summary>
/// Parses the notation within the server's limits, and turns a fault into a refusal that names its field.
/// </summary>
internal static class Expressions
{
    public static Measure ParseMeasure(string text, string field, ServerLimits limits) =>
        Parse(text, field, limits, Measure.Parse);

    public static RiskModel ParseModel(string text, string field, ServerLimits limits) =>
        Parse(text, field, limits, RiskModel.Parse);

    public static Order ParseOrder(string text, string field, ServerLimits limits) =>
        Parse(text, field, limits, Order.Parse);

    public static Definitions ParseDefinitions(IReadOnlyDictionary<string, string> texts, ServerLimits limits) =>
        Parse(texts, "", limits, (laws, bounds) => Definitions.Parse(laws, bounds));

    private static T Parse<TText,
        T>(TText text, string field, ServerLimits limits, Func<TText, NotationLimits, T> parse)
    {
        try
        {
            return parse(text, new NotationLimits(limits.MaxExpressionLength, limits.MaxExpressionDepth));
        }
        catch (NotationException fault)
        {
            RefusalKind code = fault.IsOverLimit ? RefusalKind.ResourceExhausted : RefusalKind.InvalidArgument;
            throw new RejectedException(code, field.Length == 0 ? fault.Message : $"{field}: {fault.Message}");
        }
    }
}
