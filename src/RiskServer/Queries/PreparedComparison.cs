using RiskGrpc.Core;
using RiskGrpc.Server.Model;

namespace RiskGrpc.Server.Queries;

/// <summary>One comparison of a query. It remembers its witnesses, which one more sample seldom moves.</summary>
internal sealed class PreparedComparison
{
    private const int DefaultReplicates = 999;

    private readonly Order _order;

    // Taken out while in use, so that two threads never share it.
    private DominanceMemory? _memory;
    private V1.Dominance? _ofConstantLaws;

    public PreparedComparison(V1.Comparison comparison, string field, ServerLimits quotas)
    {
        Names.Check(comparison.First, $"{field}.first", quotas);
        Names.Check(comparison.Second, $"{field}.second", quotas);
        _order = Expressions.ParseOrder(comparison.Order, $"{field}.order", quotas);

        // Copied by field: unknown fields would be echoed in every report.
        Asked = new V1.Comparison { First = comparison.First, Second = comparison.Second, Order = comparison.Order };
        if (comparison.Bootstrap is { } test)
        {
            Asked.Bootstrap = new() { Replicates = test.Replicates, Seed = test.Seed, BlockLength = test.BlockLength };
        }
    }

    public V1.Comparison Asked { get; }

    public V1.Dominance Evaluate(in Subject first, in Subject second, CancellationToken cancellation)
    {
        if (first.Law is not { IsEmpty: false } || second.Law is not { IsEmpty: false })
        {
            return NoVerdict(Notes.Join(WhyNoLaw(Asked.First, first), WhyNoLaw(Asked.Second, second)));
        }

        try
        {
            V1.Dominance dominance = first.IsConstant && second.IsConstant
                ? (_ofConstantLaws ??= Compare(first.Law, second.Law, cancellation)).Clone()
                : Compare(first.Law, second.Law, cancellation);
            dominance.Note = Notes.Join(Notes.Join(dominance.Note, first.Note), second.Note);
            return dominance;
        }
        catch (Exception fault) when (fault is not (OperationCanceledException or OutOfMemoryException))
        {
            return NoVerdict(Notes.Failure(fault));
        }
    }

    private static string? WhyNoLaw(string name, in Subject subject) =>
        subject.Law is null ? subject.Note : subject.Law.IsEmpty ? Notes.NoLaw(name) : null;

    private static V1.Verdict Translate(Verdict verdict) => verdict switch
    {
        Verdict.FirstLessRisky => V1.Verdict.FirstLessRisky,
        Verdict.SecondLessRisky => V1.Verdict.SecondLessRisky,
        Verdict.Equal => V1.Verdict.Equal,
        Verdict.Neither => V1.Verdict.Neither,
        _ => V1.Verdict.Unspecified,
    };

    private static V1.Witness? Translate(Witness? found)
    {
        if (found is not { } witness)
        {
            return null;
        }

        var message = new V1.Witness { First = witness.First, Second = witness.Second };
        if (witness.Threshold is { } threshold)
        {
            message.Threshold = threshold;
        }

        if (witness.Moment is { } moment)
        {
            message.Moment = (uint)moment;
        }

        return message;
    }

    private V1.Dominance NoVerdict(string note) => new() { Comparison = Asked, Note = note };

    private V1.Dominance Compare(Distribution first, Distribution second, CancellationToken cancellation)
    {
        DominanceMemory memory = Interlocked.Exchange(ref _memory, null) ?? new DominanceMemory();
        DominanceResult result = _order.Compare(first, second, memory, WorkBudget.Current, cancellation);
        Volatile.Write(ref _memory, memory);

        var dominance = new V1.Dominance
        {
            Comparison = Asked,
            Verdict = Translate(result.Verdict),
            AgainstFirst = Translate(result.AgainstFirst),
            AgainstSecond = Translate(result.AgainstSecond),
            Note = result.Note ?? "",
        };
        if (Asked.Bootstrap is { } test)
        {
            AddPValues(dominance, test, first, second, cancellation);
        }

        return dominance;
    }

    private void AddPValues(
        V1.Dominance dominance, V1.Bootstrap test, Distribution first, Distribution second,
        CancellationToken cancellation)
    {
        int replicates = test.Replicates == 0 ? DefaultReplicates : int.CreateSaturating(test.Replicates);
        BootstrapResult result = DominanceBootstrap.Run(
            _order, first, second, replicates, test.Seed, int.CreateSaturating(test.BlockLength), cancellation);
        dominance.Note = Notes.Join(dominance.Note, result.Note);
        if (result.PFirstLessRisky is { } forFirst)
        {
            dominance.PFirstLessRisky = forFirst;
        }

        if (result.PSecondLessRisky is { } forSecond)
        {
            dominance.PSecondLessRisky = forSecond;
        }
    }
}
