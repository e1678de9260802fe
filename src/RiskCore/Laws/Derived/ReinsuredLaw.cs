namespace RiskGrpc.Core;

/// <summary>Reinsurance of a limit l in excess of an attachment a, as the one side or the other sees it.</summary>
/// <param name="Attachment">a.</param>
/// <param name="Limit">l.</param>
/// <param name="IsCeded">Whether it is the reinsurer's part, min((X − a)₊, l), or else X less that.</param>
internal readonly record struct Reinsurance(double Attachment, double Limit, bool IsCeded)
{
    public double Of(double loss) => IsCeded
        ? Math.Clamp(loss - Attachment, 0, Limit)
        : loss <= Attachment ? loss : Math.Max(loss - Limit, Attachment);
}

/// <summary>
/// The distribution of one side of a <see cref="Reinsurance"/>. It has an atom wherever that is flat.
/// </summary>
internal sealed class ReinsuredLaw : QuantileLaw
{
    private readonly QuantileLaw _gross;
    private readonly Reinsurance _cover;

    // The logits of the levels at which the cover attaches, and at which it is used up.
    private readonly double _attaches, _exhausts;

    public ReinsuredLaw(QuantileLaw gross, Reinsurance cover)
    {
        (_gross, _cover) = (gross, cover);
        (_attaches, _exhausts) = (gross.LogitOf(cover.Attachment), gross.LogitOf(cover.Attachment + cover.Limit));
        double first = cover.Of(cover.Attachment), last = cover.IsCeded ? cover.Limit : first;
        Jump[] ends = _attaches < _exhausts ? [new(_attaches, first, first), new(_exhausts, last, last)] : [];
        Jumps =
        [
            .. gross.Jumps.Select(jump => new Jump(jump.Logit, cover.Of(jump.Low), cover.Of(jump.High)))
                .Concat(ends.Where(end => Math.Abs(end.Logit) < VanishingLogit))
                .OrderBy(jump => (jump.Logit, jump.Low, jump.High)),
        ];
        Breaks = [.. gross.Breaks.Union(Jumps.Select(jump => jump.Logit)).Order()];
    }

    internal override double Min => _cover.Of(_gross.Min);

    internal override double Max => _cover.Of(_gross.Max);

    internal override double SampleSize => _gross.SampleSize;

    internal override DataSize Size => _gross.Size with { Samples = Breaks.Length };

    internal override TailDecay UpperDecay => _cover.IsCeded ? TailDecay.Light : _gross.UpperDecay;

    internal override TailDecay LowerDecay => _cover.IsCeded ? TailDecay.Light : _gross.LowerDecay;

    internal override double[] Breaks { get; }

    internal override Jump[] Jumps { get; }

    internal override double QuantileAt(double z) => _cover.Of(_gross.QuantileAt(z));

    internal override double LogSlopeAt(double z) =>
        (z > _attaches && z < _exhausts) == _cover.IsCeded ? _gross.LogSlopeAt(z) : LogSpace.Zero;

    internal override double LogitAt(double loss)
    {
        double gross = _cover.IsCeded ? loss + _cover.Attachment
            : loss < _cover.Attachment || (loss == _cover.Attachment && loss >= Max) ? loss
            : loss + _cover.Limit;
        return gross >= _gross.Max ? _gross.LogitAt(_gross.Max) : _gross.LogitOf(Math.Max(gross, _gross.Min));
    }
}
