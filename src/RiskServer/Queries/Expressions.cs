using RiskGrpc.Core;
using RiskGrpc.Server.Model;

namespace RiskGrpc.Server.Queries;

/// <summary>
/// Parses the notation within the server's quotas, and turns a fault into a refusal that names its field.
/// </summary>
internal static class Expressions
{
    public static Measure ParseMeasure(string text, string field, ServerLimits quotas) =>
        Parse(text, field, quotas, Measure.Parse);

    public static RiskModel ParseModel(string text, string field, ServerLimits quotas) =>
        Parse(text, field, quotas, RiskModel.Parse);

    public static Order ParseOrder(string text, string field, ServerLimits quotas) =>
        Parse(text, field, quotas, Order.Parse);

    public static Definitions ParseDefinitions(IReadOnlyDictionary<string, string> texts, ServerLimits quotas) =>
        Parse(texts, "", quotas, (laws, bounds) => Definitions.Parse(laws, bounds));

    private static T Parse<TText,
        T>(TText text, string field, ServerLimits quotas, Func<TText, NotationLimits, T> parse)
    {
        try
        {
            return parse(text, new NotationLimits(quotas.MaxExpressionLength, quotas.MaxExpressionDepth));
        }
        catch (NotationException fault)
        {
            RefusalKind code = fault.IsOverLimit ? RefusalKind.ResourceExhausted : RefusalKind.InvalidArgument;
            string message = field.Length == 0 ? fault.Message : $"{field}: {fault.Message}";
            throw new RejectedException(new Refusal(code, message) { IsTooLarge = fault.IsOverLimit });
        }
    }
}
