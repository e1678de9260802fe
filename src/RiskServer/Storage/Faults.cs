using System.Diagnostics;
using System.Text.RegularExpressions;

namespace RiskGrpc.Server.Storage;

/// <summary>The moments at which a test can make the server fail.</summary>
internal enum FaultPoint
{
    /// <summary>Samples are about to be committed.</summary>
    BeforeCommit,

    /// <summary>Samples are durable, but not yet applied, checked against limits or acknowledged.</summary>
    AfterCommit,

    /// <summary>Limit events are known but not yet stored.</summary>
    BeforeBreachStore,

    /// <summary>A checkpoint is about to be stored and the log trimmed.</summary>
    BeforeTrim,

    /// <summary>A committed change is about to be applied in memory.</summary>
    BeforeApply,

    /// <summary>A limit's measure is about to be evaluated.</summary>
    BeforeLimitCheck,

    /// <summary>A migration has run, but is not yet committed.</summary>
    DuringUpgrade,
}

/// <summary>Faults for tests of a real process, which can only be reached through its environment.</summary>
internal static partial class Faults
{
    public const string Variable = "RISKGRPC_FAULTS";

    /// <summary>
    /// Reads rules such as "before_commit:fail:5-7,after_commit:kill:20": on those passes of the point, counted from
    /// 1, fail as a full disk would, or die at once.
    /// </summary>
    public static Action<FaultPoint> Parse(string rules)
    {
        Action<FaultPoint>[] parsed = [.. rules.Split(',').Select(ParseRule)];
        return point => Array.ForEach(parsed, rule => rule(point));
    }

    private static Action<FaultPoint> ParseRule(string text)
    {
        GroupCollection parts = Rule().Match(text).Groups;
        if (!Enum.TryParse(parts["point"].Value.Replace("_", ""), ignoreCase: true, out FaultPoint at)
            || !long.TryParse(parts["first"].Value, out long first))
        {
            throw new StoreException($"{Variable}: \"{text}\" is not POINT:fail:N[-M] or POINT:kill:N");
        }

        long last = long.TryParse(parts["last"].Value, out long given) ? given : first;
        long passes = 0;
        return point =>
        {
            long pass = point == at ? Interlocked.Increment(ref passes) : -1;
            if (pass < first || pass > last)
            {
                return;
            }

            if (parts["action"].Value == "kill")
            {
                Process.GetCurrentProcess().Kill();
                Thread.Sleep(Timeout.Infinite);
            }

            throw new StoreException($"the disk is full (injected by {Variable})");
        };
    }

    [GeneratedRegex(@"^(?<point>(?!after_commit:fail)[a-z_]+):(?<action>fail|kill):(?<first>\d+)(-(?<last>\d+))?$")]
    private static partial Regex Rule();
}
