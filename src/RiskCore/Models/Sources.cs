namespace RiskGrpc.Core;

/// <summary>A family's standard form.</summary>
internal sealed class FamilyLaw(FormattableString identity, QuantileLaw law) : LawExpression(identity)
{
    public override bool HasSamples => false;

    public override (Work Work, DataSize Size) WorkOn(DataSize self, Func<string, DataSize> sizeOf) =>
        (default, DataSize.Parametric);

    protected override BuiltLaw Compute(in LawContext context) => BuiltLaw.Of(law);
}

/// <summary><c>self</c>: the subject that is being measured.</summary>
internal sealed class SelfLaw : LawExpression
{
    private SelfLaw()
        : base($"self") => UsesSelf = true;

    public static SelfLaw Instance { get; } = new();

    public override bool KeepsSamples => true;

    public override bool IsFixedSubset => true;

    public override bool IsView => true;

    public override (Work Work, DataSize Size) WorkOn(DataSize self, Func<string, DataSize> sizeOf) => (default, self);

    protected override BuiltLaw Compute(in LawContext context) => context.Self is { IsEmpty: false } self
        ? BuiltLaw.Of(self)
        : BuiltLaw.Absent("no sample has any weight yet");
}

/// <summary>A quoted name.</summary>
internal sealed class FeedLaw : LawExpression
{
    public FeedLaw(string name)
        : base($"feed {name}") => Feeds = [name];

    public override bool IsView => true;

    public override (Work Work, DataSize Size) WorkOn(DataSize self, Func<string, DataSize> sizeOf) =>
        (default, sizeOf(Feeds[0]));

    protected override BuiltLaw Compute(in LawContext context) => context.Resolve?.Invoke(Feeds[0]) switch
    {
        null => BuiltLaw.Absent($"{Origin} does not exist"),
        { IsEmpty: true } => BuiltLaw.Absent($"{Origin} has no samples with weight"),
        var law => BuiltLaw.Of(law),
    };
}
