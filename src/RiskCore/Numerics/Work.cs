namespace RiskGrpc.Core;

/// <summary>What a computation is expected to take. It errs on the high side, and is good to a small factor.</summary>
/// <param name="Nanoseconds">The time on one core.</param>
/// <param name="Bytes">The memory that it holds at its peak, beyond what it reads.</param>
internal readonly record struct Work(double Nanoseconds, double Bytes = 0)
{
    /// <summary>One after the other, so that the second reuses the memory of the first.</summary>
    public static Work operator +(Work first, Work second) =>
        new(first.Nanoseconds + second.Nanoseconds, Math.Max(first.Bytes, second.Bytes));

    public static Work operator *(double times, Work work) => work with { Nanoseconds = times * work.Nanoseconds };

    /// <summary>This, and then <paramref name="inner"/> while what this made is still held.</summary>
    public Work Holding(Work inner) => new(Nanoseconds + inner.Nanoseconds, Bytes + inner.Bytes);
}

/// <summary>
/// The work that some searches and sorts may do between them, where the usual case is far below the worst.
/// </summary>
internal sealed class WorkBudget(double nanoseconds)
{
    // It is found by thread, since a window sorts beneath the members of a distribution, which outlives its callers.
    [ThreadStatic]
    private static WorkBudget? _current, _spare;

    private double _left = nanoseconds;

    /// <summary>The budget that this thread is working under, if any.</summary>
    public static WorkBudget? Current => _current;

    /// <summary>Puts this thread under a budget until the result is disposed. Such scopes do not nest.</summary>
    public static Scope Begin(double nanoseconds)
    {
        (_current = _spare ??= new WorkBudget(0))._left = nanoseconds;
        return default;
    }

    /// <summary>Comes before a window builds something that it will keep.</summary>
    /// <param name="work">What that takes.</param>
    /// <param name="distribution">The distribution that keeps it.</param>
    /// <param name="sort">Builds just that, for whoever catches the exception and still has the sole use of it.</param>
    /// <exception cref="WorkBudgetException">The thread's budget is spent.</exception>
    public static void SpendOnSorting(Work work, object? distribution = null, Action? sort = null)
    {
        if (_current is { } budget && (budget._left -= work.Nanoseconds) < 0)
        {
            throw new WorkBudgetException { Sorting = work, Distribution = distribution, Sort = sort };
        }
    }

    /// <exception cref="WorkBudgetException">The budget is spent.</exception>
    public void Spend(double nanoseconds)
    {
        if ((_left -= nanoseconds) < 0)
        {
            throw new WorkBudgetException();
        }
    }

    public readonly ref struct Scope : IDisposable
    {
        public void Dispose() => _current = null;
    }
}

/// <summary>A search was given up because it would take too long here. Run it again as long work.</summary>
internal sealed class WorkBudgetException() : OperationCanceledException("the budget for quick work is spent")
{
    /// <summary>The work that was refused, if it was a window's sorting and not a search.</summary>
    public Work? Sorting { get; init; }

    /// <summary>As given to <see cref="WorkBudget.SpendOnSorting"/>.</summary>
    public object? Distribution { get; init; }

    /// <inheritdoc cref="Distribution"/>
    public Action? Sort { get; init; }
}
