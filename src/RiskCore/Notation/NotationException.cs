using System.Diagnostics.CodeAnalysis;

namespace RiskGrpc.Core;

/// <summary>
/// The text of a measure, a law or an order is wrong. The message says where and why, and suggests a correction when
/// there is one.
/// </summary>
public sealed class NotationException : FormatException
{
    internal NotationException(string message, int position = 0)
        : base(message) => Position = position;

    /// <summary>The character at fault, counted from 1; 0 when no single place is.</summary>
    public int Position { get; }

    /// <summary>Whether the text is too long or too deeply nested, rather than wrong.</summary>
    internal bool IsOverLimit { get; init; }

    /// <summary>Parses a text, for a <c>TryParse</c>.</summary>
    internal static bool Try<T>(string? text, Func<string, T> parse, [NotNullWhen(true)] out T? parsed)
        where T : class
    {
        try
        {
            parsed = text is null ? null : parse(text);
        }
        catch (NotationException)
        {
            parsed = null;
        }

        return parsed is not null;
    }

    /// <summary>Reports that the text passes a limit at the zero-based <paramref name="index"/>.</summary>
    internal static NotationException OverLimit(string text, int index, string problem) =>
        new(At(text, index, problem).Message, index + 1) { IsOverLimit = true };

    /// <summary>Reports <paramref name="problem"/> at the zero-based <paramref name="index"/> of the text.</summary>
    internal static NotationException At(string text, int index, string problem, string? suggestion = null)
    {
        string subject = string.IsNullOrWhiteSpace(text) ? "" : $"{Excerpt(text)}: ";
        string advice = suggestion is null ? "" : $"; did you mean {Excerpt(suggestion)}?";
        return new NotationException($"{subject}{problem} (at position {index + 1}){advice}", index + 1);
    }

    /// <summary>A user's text made fit for a message: short, on one line, and valid Unicode.</summary>
    internal static string Excerpt(string text)
    {
        const int longest = 100;
        var runes = text.EnumerateRunes().Take(longest + 1).ToList();
        string shown = string.Concat(
            runes.Take(longest).Select(rune => System.Text.Rune.IsControl(rune) ? " " : rune.ToString()));
        return runes.Count > longest ? shown + "…" : shown;
    }
}
