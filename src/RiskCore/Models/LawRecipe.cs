namespace RiskGrpc.Core;

/// <summary>A law, or why there is none.</summary>
internal readonly record struct BuiltLaw(Distribution? Law, string? Note = null)
{
    public static BuiltLaw Absent(string note) => new(null, note);
}

/// <summary>A checked law, waiting for the feed that it may read: one source, then any number of transforms.</summary>
internal abstract record LawRecipe
{
    /// <summary>The feed at the source; null for a parametric law.</summary>
    public abstract string? Feed { get; }

    /// <summary>How many Hardy–Littlewood transforms it applies.</summary>
    public virtual int Shortfalls => 0;

    /// <summary>The product of its affine factors, in magnitude.</summary>
    public virtual double Scale => 1;

    /// <summary>Whether it yields samples rather than a continuous law.</summary>
    public bool HasSamples => Feed is not null && Shortfalls == 0;

    public abstract BuiltLaw Build(Func<string, Distribution?> feeds, CancellationToken cancellation);
}

/// <summary>A family's standard form.</summary>
internal sealed record FamilyRecipe(ContinuousLaw Law) : LawRecipe
{
    public override string? Feed => null;

    public override BuiltLaw Build(Func<string, Distribution?> feeds, CancellationToken cancellation) => new(Law);
}

/// <summary>A feed's samples.</summary>
internal sealed record FeedRecipe(string Name) : LawRecipe
{
    public override string? Feed => Name;

    public override BuiltLaw Build(Func<string, Distribution?> feeds, CancellationToken cancellation) =>
        feeds(Name) switch
        {
            null => BuiltLaw.Absent($"feed {Notation.Quote(Name)} does not exist"),
            { IsEmpty: true } => BuiltLaw.Absent($"feed {Notation.Quote(Name)} has no samples with weight"),
            var law => new(law),
        };
}

/// <summary>A transform of another law.</summary>
internal abstract record TransformRecipe(LawRecipe Source) : LawRecipe
{
    public override string? Feed => Source.Feed;

    public override int Shortfalls => Source.Shortfalls;

    public override double Scale => Source.Scale;

    public sealed override BuiltLaw Build(Func<string, Distribution?> feeds, CancellationToken cancellation)
    {
        BuiltLaw source = Source.Build(feeds, cancellation);
        cancellation.ThrowIfCancellationRequested();
        return source.Law is { } law ? Apply(law, cancellation) : source;
    }

    protected abstract BuiltLaw Apply(Distribution law, CancellationToken cancellation);
}

/// <summary><c>given_state</c>: the samples in one state.</summary>
internal sealed record StateRecipe(LawRecipe Source, string State) : TransformRecipe(Source)
{
    protected override BuiltLaw Apply(Distribution law, CancellationToken cancellation) =>
        law.GivenState(State) is { } part
            ? new(part)
            : BuiltLaw.Absent(
                $"feed {Notation.Quote(Feed!)} has no samples with weight in state {Notation.Quote(State)}");
}

/// <summary><c>affine</c>: aX + b.</summary>
internal sealed record AffineRecipe(LawRecipe Source, double Factor, double Shift) : TransformRecipe(Source)
{
    public override double Scale => Source.Scale * Math.Abs(Factor);

    /// <summary>Joins consecutive maps, so that a chain of them copies a feed once.</summary>
    public static AffineRecipe Of(LawRecipe source, double factor, double shift) => source is AffineRecipe inner
        ? new(inner.Source, factor * inner.Factor, factor * inner.Shift + shift)
        : new(source, factor, shift);

    protected override BuiltLaw Apply(Distribution law, CancellationToken cancellation)
    {
        if (law is not SampleDistribution samples)
        {
            return new(AffineLaw.Of((ContinuousLaw)law, Factor, Shift));
        }

        return Math.Max(Math.Abs(Factor * law.Min + Shift), Math.Abs(Factor * law.Max + Shift)) <= Sample.MaxMagnitude
            ? new(AffineSamples.Of(samples, Factor, Shift))
            : BuiltLaw.Absent($"affine takes a loss of feed {Notation.Quote(Feed!)} beyond the limit of 1e60");
    }
}

/// <summary><c>hardy_littlewood</c>.</summary>
internal sealed record ShortfallRecipe(LawRecipe Source) : TransformRecipe(Source)
{
    public override int Shortfalls => Source.Shortfalls + 1;

    protected override BuiltLaw Apply(Distribution law, CancellationToken cancellation) => new(
        law is SampleDistribution samples
            ? SampleShortfallLaw.Of(samples, cancellation)
            : HardyLittlewoodLaw.Of((ContinuousLaw)law, cancellation));
}
