using RiskGrpc.Server.Model;

namespace RiskGrpc.Server.Queries;

/// <summary>The rule for a level that a request gives as a number.</summary>
internal static class Levels
{
    public static void Check(double level, string field)
    {
        if (level is > 0 and < 1)
        {
            return;
        }

        string advice = level is > 1 and < 100 ? $"; did you mean {(decimal)level / 100}?" : "";
        throw RejectedException.Invalid($"{field} is {level}, but a level lies between 0 and 1{advice}");
    }
}
