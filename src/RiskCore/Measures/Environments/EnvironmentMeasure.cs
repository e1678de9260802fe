namespace RiskGrpc.Core;

/// <summary>
/// An inner measure of the losses in each state, then an outer distortion of those values under the states' weights
/// (Gong, Hu and Wei, Definition 3.2).
/// </summary>
internal sealed class EnvironmentMeasure(Functional inner, Distortion outer, Dictionary<string, Functional> byState)
    : Functional([inner, .. byState.Values])
{
    // A state keeps no summaries.
    public override Cost Cost => ReadsSummary ? Cost.Pass : base.Cost;

    public override bool NeedsStates => true;

    public override (double Least, double Greatest) Bounds => (
        byState.Values.Append(inner).Min(measure => measure.Bounds.Least),
        byState.Values.Append(inner).Max(measure => measure.Bounds.Greatest));

    public override string? WhyNoError => base.WhyNoError
        ?? (outer is Quantile ? "a quantile over a few states jumps from one state to the next" : null);

    public override Work WorkOn(DataSize size, Func<string, DataSize> sizeOf)
    {
        size = size with { KeepsSummaries = false };
        DataSize state = size with { Samples = size.Samples / size.States, States = 1 };
        Work work = (size.States * inner.WorkOn(state, sizeOf)) + (4 * new DataSize(size.States).Sort);
        foreach (Functional own in byState.Values)
        {
            work += own.WorkOn(size with { States = 1 }, sizeOf);
        }

        // One state may hold nearly all the samples.
        return work + new Work(0, inner.WorkOn(size with { States = 1 }, sizeOf).Bytes);
    }

    public override double Value(Distribution x, ref Evaluation evaluation)
    {
        IReadOnlyList<StatePart> states = x.ByState;
        foreach (string missing in byState.Keys.Except(states.Select(state => state.Name)).Where(name => name != ""))
        {
            evaluation.Remark($"no sample is in the state \"{missing}\"");
        }

        if (states is [] or [{ Name: "" }])
        {
            evaluation.Remark("no sample has a state, so this is the inner measure of them all");
            return InnerOf("").Value(x, ref evaluation);
        }

        var values = new double[states.Count];
        for (int s = 0; s < values.Length; s++)
        {
            evaluation.Context.Cancellation.ThrowIfCancellationRequested();

            // Each state's notes are named, or "beyond reach" would seem to speak of the whole feed.
            var ofState = new Evaluation(evaluation.Context);
            values[s] = InnerOf(states[s].Name).Value(states[s].Law, ref ofState);
            evaluation.Adopt(ofState, states[s].Name);
        }

        if (values.Any(double.IsNaN))
        {
            return double.NaN;
        }

        SortedSample ranked = Ranked(states, values);
        double sum = outer.Shares(ranked, default).Zip(ranked.Losses, (share, v) => share > 0 ? share * v : 0).Sum();
        return Math.Clamp(sum, ranked.Losses[0], ranked.Losses[^1]);
    }

    // The chain rule: each state's own derivative counts with its dual weight (Theorem 3.5). For an influence function,
    // a sample also moves the states' probabilities.
    public override void Differentiate(Sensitivity sensitivity, double scale)
    {
        if (sensitivity is not IScenarioSensitivity whole
            || ((SampleDistribution)sensitivity.Law).ByState is not { Count: > 1 } states)
        {
            string only = (sensitivity.Law as SampleDistribution)?.ByState[0].Name ?? "";
            InnerOf(only).Differentiate(sensitivity, scale);
            return;
        }

        // Only the differences between the states' values count, and centring keeps their digits.
        var view = (SampleDistribution)(CanCentre ? sensitivity.Law.Centred() : sensitivity.Law);
        double[] values = [.. view.ByState.Select(state => InnerOf(state.Name).Value(state.Law, sensitivity.Context))];
        if (!values.All(double.IsFinite))
        {
            sensitivity.Refuse("the value in some state is infinite");
            return;
        }

        SortedSample ranked = Ranked(states, values);
        double[] shares = outer.Shares(ranked, default);
        double[]? ofState = sensitivity is SampleInfluence ? InfluenceOfStates(ranked, sensitivity) : null;
        ILookup<string, int> ranks = Enumerable.Range(0, whole.Sample.Count).ToLookup(k => whole.Sample.States![k]);
        for (int s = 0; s < shares.Length && sensitivity.Refusal is null; s++)
        {
            sensitivity.Context.Cancellation.ThrowIfCancellationRequested();
            StatePart state = states[ranked.Positions![s]];
            int[] members = [.. ranks[state.Name]];
            Sensitivity part = ofState is null
                ? new DualWeights(state.Law, whole.Sample.Subset(members), sensitivity.Context)
                : new SampleInfluence(state.Law, whole.Sample.Subset(members), sensitivity.Context);
            if (shares[s] > 0 && (ofState is null || state.Law.Min < state.Law.Max))
            {
                double density = ofState is null ? 1 : ranked.TotalWeight / state.Weight;
                InnerOf(state.Name).Differentiate(part, shares[s] * density);
                (part as SampleInfluence)?.Centre();
                sensitivity.Refuse(part.Refusal);
            }

            for (int k = 0; k < members.Length; k++)
            {
                whole.Values[members[k]] += scale * (((IScenarioSensitivity)part).Values[k] + (ofState?[s] ?? 0));
            }
        }
    }

    // Theorem 3.4. A feed with a single state inherits that state's counterexamples.
    protected override MeasureProperties DeriveProperties()
    {
        MeasureProperties[] inners = [inner.Properties, .. byState.Values.Select(measure => measure.Properties)];
        Claim Inner(Func<MeasureProperties, Claim> property)
        {
            Claim all = inners.Select(property).Aggregate((a, b) => a.And(b));
            return all.Answer == Answer.Unknown ? all : all with { Reason = $"within a state, {all.Reason}" };
        }

        Claim Linear(Func<MeasureProperties, Claim> property) =>
            outer.IsIdentity ? Inner(property) : Inner(property).IfNo();
        Claim mixing = outer.IsConcave ? Claim.Yes("the outer distortion is concave")
            : Inner(p => p.CashAdditive).IsYes ? Claim.No("the outer distortion is not concave")
            : Claim.Unknown;
        return new()
        {
            Monotone = Inner(p => p.Monotone),
            CashAdditive = Inner(p => p.CashAdditive),
            Homogeneous = Inner(p => p.Homogeneous),
            RewardsMixing = Inner(p => p.RewardsMixing).And(mixing),
            PenalisesSize = Inner(p => p.Homogeneous.IsYes ? p.Homogeneous : p.PenalisesSize),
            ComonotoneAdditive = Linear(p => p.ComonotoneAdditive),
            Respects = inner.Properties.Respects.Select(claim =>
                claim.IsNo ? claim : new Claim(Answer.Unknown, "it depends on the states as well as the law")),
        };
    }

    private static SortedSample Ranked(IReadOnlyList<StatePart> states, double[] values) =>
        SortedSample.Of(values, [.. states.Select(state => state.Weight)]);

    private double[] InfluenceOfStates(SortedSample ranked, Sensitivity whole)
    {
        var influence = new SampleInfluence(
            EmpiricalDistribution.Of(ranked.Losses, ranked.Weights), ranked, whole.Context);

        // The worst of a few states does not change with their probabilities.
        if (outer is not Maximum)
        {
            outer.Differentiate(influence, 1);
        }

        return influence.Values;
    }

    private Functional InnerOf(string state) => byState.GetValueOrDefault(state, inner);
}
