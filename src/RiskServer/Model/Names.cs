using System.Buffers;
using System.Text;

namespace RiskGrpc.Server.Model;

/// <summary>The one rule for the names of feeds, books, producers, states, limits and the like.</summary>
internal static class Names
{
    public static IComparer<string> Order { get; } = Comparer<string>.Create(Compare);

    /// <summary>Refuses a bad name. <paramref name="what"/> starts the message, as in "the feed name".</summary>
    public static void Check(string name, string what, ServerLimits quotas)
    {
        if (Fault(name, quotas) is { } fault)
        {
            throw RejectedException.Invalid($"{what} {fault}");
        }
    }

    /// <summary>
    /// What is wrong with a name, or null. It never quotes the name, which may be huge or unprintable.
    /// </summary>
    public static string? Fault(string name, ServerLimits quotas)
    {
        if (name.Length == 0)
        {
            return "is empty";
        }

        if (name.Length <= quotas.MaxNameLength && !name.AsSpan().ContainsAnyExceptInRange(' ', '~'))
        {
            return null;
        }

        int length = 0;
        for (ReadOnlySpan<char> rest = name; !rest.IsEmpty; length++)
        {
            if (Rune.DecodeFromUtf16(rest, out Rune rune, out int used) != OperationStatus.Done)
            {
                return $"is not valid Unicode at character {length + 1}";
            }

            if (Rune.IsControl(rune))
            {
                return $"has the control character U+{rune.Value:X4} at character {length + 1}";
            }

            rest = rest[used..];
        }

        return length > quotas.MaxNameLength
            ? $"has {length:N0} characters; the limit is {quotas.MaxNameLength:N0}"
            : null;
    }

    /// <summary>What is wrong with the reason for a change, or null.</summary>
    public static string? ReasonFault(string reason, ServerLimits quotas) =>
        reason.EnumerateRunes().Count() is var length && length > quotas.MaxReasonLength
            ? $"the reason has {length:N0} characters; the limit is {quotas.MaxReasonLength:N0}"
            : null;

    /// <summary>The leading parts of a name that end before a slash: "a" and "a/b" for "a/b/c".</summary>
    public static IEnumerable<string> Ancestors(string name)
    {
        for (int end = name.IndexOf('/'); end >= 0; end = name.IndexOf('/', end + 1))
        {
            yield return name[..end];
        }
    }

    /// <summary>Orders names by code point, as their UTF-8 bytes sort in a database.</summary>
    public static int Compare(string first, string second)
    {
        int common = first.AsSpan().CommonPrefixLength(second);
        return common == first.Length || common == second.Length
            ? first.Length - second.Length
            : Rank(first[common]) - Rank(second[common]);

        static int Rank(char unit) => char.IsSurrogate(unit) ? unit + 0x10000 : unit;
    }
}
