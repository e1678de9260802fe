using System.Diagnostics.CodeAnalysis;

namespace RiskGrpc.Core;

/// <summary>Parametric laws, which measures and orders read as they read a window of samples.</summary>
public static class Law
{
    /// <summary>
    /// The law that <paramref name="text"/> describes, such as <c>normal(0, 1)</c> or
    /// <c>affine(lognormal(0, 0.2), -1, 1)</c>. It is immutable, and safe to use from several threads.
    /// </summary>
    /// <exception cref="NotationException">The text is not a law, or it names a feed.</exception>
    public static Distribution Parse(string text)
    {
        Syntax syntax = Notation.Parse(text);
        BuiltLaw built = LawCatalogue.Read(syntax, new LawScope((_, name) =>
            throw name.Error("only a query's definitions can refer to a feed or to another definition"))).Build(
                default);
        return built.Law ?? throw syntax.Error(built.Note!);
    }

    /// <summary>The same as <see cref="Parse"/>, but false where that would throw.</summary>
    public static bool TryParse([NotNullWhen(true)] string? text, [NotNullWhen(true)] out Distribution? law) =>
        NotationException.Try(text, Parse, out law);
}
