using System.Globalization;

namespace RiskGrpc.Core;

/// <summary>Gives the law that a quoted name stands for.</summary>
/// <param name="name">The name of a feed or of a definition.</param>
/// <param name="syntax">Where it was written, for an error.</param>
internal delegate LawExpression NamedLaw(string name, Syntax syntax);

/// <summary>What a law may refer to where it is written.</summary>
/// <param name="Named">Resolves its quoted names.</param>
/// <param name="HasSelf">Whether there is a subject for <c>self</c> to stand for.</param>
internal sealed record LawScope(NamedLaw Named, bool HasSelf = false);

/// <summary>Reads the arguments of one law, or fails at their position.</summary>
internal sealed class LawArguments(CallSyntax call, LawEntry entry, LawScope scope)
{
    private const long NanosPerDay = TimeSpan.TicksPerDay * TimeSpan.NanosecondsPerTick;

    private static readonly string[] TimeFormats =
    [
        "yyyy-MM-dd'T'HH:mmK", "yyyy-MM-dd'T'HH:mm:ss.FFFFFFFK", "yyyy-MM-dd HH:mmK", "yyyy-MM-dd HH:mm:ss.FFFFFFFK",
    ];

    public CallSyntax Call => call;

    public Syntax this[int index] => call.Arguments[index];

    public double Number(int index, ParameterRange range) => call.Number(index, entry.Parameters[index], range);

    public Level Level(int index, ParameterRange range)
    {
        NumberSyntax number = range.Read(this[index], entry.Parameters[index]);
        return new Level(number.Value, number.Complement);
    }

    public int Count(int index) => call.Integer(index, entry.Parameters[index], 1, 1_000_000_000);

    public LawExpression Law(int index) => LawCatalogue.Read(this[index], scope);

    public LawExpression Samples(int index) => Samples(this[index]);

    public LawExpression Samples(Syntax syntax) => LawCatalogue.Read(syntax, scope) is { HasSamples: true } law
        ? law
        : throw syntax.Error($"{entry.Name} needs samples, and this is a continuous law");

    public NamedMeasure Measure(int index)
    {
        List<string> references = [];
        Functional measure = Catalogue.EntryFor(this[index]).Read((CallSyntax)this[index], references);
        return references.Count == 0
            ? new NamedMeasure(measure, this[index].Text)
            : throw this[index].Error($"the measure of {entry.Name} cannot name another feed");
    }

    /// <summary>The first and last nanosecond of a date, or one instant twice. UTC unless it has an offset.</summary>
    public (long First, long Last) Time(int index)
    {
        const DateTimeStyles Utc = DateTimeStyles.AssumeUniversal;
        string text = (this[index] as QuotedSyntax)?.Value.Trim() ?? "";
        bool isDate = DateTimeOffset.TryParseExact(text, "yyyy-MM-dd", CultureInfo.InvariantCulture, Utc, out var time);
        if (!isDate && !DateTimeOffset.TryParseExact(text, TimeFormats, CultureInfo.InvariantCulture, Utc, out time))
        {
            throw this[index].Error("expected a time in quotes, such as \"2008-09-15\" or \"2008-09-15T14:30:00Z\"");
        }

        Int128 nanos = (Int128)(time - DateTimeOffset.UnixEpoch).Ticks * TimeSpan.NanosecondsPerTick;
        return (long.CreateSaturating(nanos), long.CreateSaturating(nanos + (isDate ? NanosPerDay - 1 : 0)));
    }
}
