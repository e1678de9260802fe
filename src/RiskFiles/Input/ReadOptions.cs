using System.Text;
using RiskGrpc.Files.Values;

namespace RiskGrpc.Files.Input;

/// <summary>What the user says about a file. Whatever is left unset is decided from the file itself.</summary>
internal sealed record ReadOptions
{
    /// <summary>As <see cref="Delimiter"/>: each line is one cell.</summary>
    public const char NoDelimiter = '\n';

    /// <summary>As <see cref="DateColumn"/>: the rows have no dates.</summary>
    public const string NoDateColumn = "none";

    public IReadOnlyList<string> Columns { get; init; } = [];

    /// <summary>Losses, unless it is set.</summary>
    public LossKind? Kind { get; init; }

    public string? WeightColumn { get; init; }

    public string? StateColumn { get; init; }

    /// <summary>Increasing bounds that turn the state column's numbers into states.</summary>
    public IReadOnlyList<double> Cuts { get; init; } = [];

    public string? BackgroundColumn { get; init; }

    /// <summary>The column of a reported VaR, then any of its ES. The kind does not apply to them.</summary>
    public IReadOnlyList<string> ForecastColumns { get; init; } = [];

    /// <summary>Keeps the rows that hold, in each of these columns, one of the values given for it.</summary>
    public IReadOnlyList<(string Column, string Value)> Where { get; init; } = [];

    /// <summary>The columns that divide a long file into groups, each with its own order and returns.</summary>
    public IReadOnlyList<string> GroupColumns { get; init; } = [];

    /// <summary>The command's flag for <see cref="GroupColumns"/>, or null when it has none.</summary>
    public string? GroupFlag { get; init; }

    public string? DateColumn { get; init; }

    public DateOrder? DateOrder { get; init; }

    /// <summary>The zone of times that name none.</summary>
    public TimeZoneInfo? TimeZone { get; init; }

    public RowOrder? Order { get; init; }

    public string? Sheet { get; init; }

    public Encoding? Encoding { get; init; }

    public char? Delimiter { get; init; }

    public char? DecimalMark { get; init; }

    /// <summary>The line that names the columns, or 0 when none does.</summary>
    public long? HeaderLine { get; init; }

    public IReadOnlyList<(long First, long Last)> SkippedLines { get; init; } = [];

    public TotalRows? Totals { get; init; }

    /// <summary>Further texts that stand for a missing value.</summary>
    public IReadOnlyList<string> Missing { get; init; } = [];

    /// <summary>Whether the dates themselves are used, and not only their order.</summary>
    public bool NeedsTimes { get; init; }

    /// <summary>Whether the rows are to be pushed, so that a pipe's are wanted as they come.</summary>
    public bool Follow { get; init; }

    /// <summary>If set, a bad row is reported to it and left out, and the reading goes on.</summary>
    public Action<string>? OnBadRow { get; init; }

    /// <summary>The largest magnitude of a number that the caller can use.</summary>
    public double LargestMagnitude { get; init; } = double.MaxValue;

    /// <summary>What is wrong with a label as the name of a state or a feed, or null.</summary>
    public Func<string, string?> NameFault { get; init; } = _ => null;

    /// <summary>Every column that a flag names.</summary>
    public IEnumerable<string> NamedColumns => Columns.Concat(GroupColumns).Concat(Where.Select(each => each.Column))
        .Concat(ForecastColumns)
        .Concat(new[] { WeightColumn, StateColumn, BackgroundColumn, DateColumn }.OfType<string>());

    public bool Skips(long line)
    {
        for (var i = 0; i < SkippedLines.Count; i++)
        {
            if (line >= SkippedLines[i].First && line <= SkippedLines[i].Last)
            {
                return true;
            }
        }

        return false;
    }
}

/// <summary>What a column's numbers are.</summary>
internal enum LossKind
{
    Loss,
    Pnl,
    Price,
}

/// <summary>The order in which rows become samples.</summary>
internal enum RowOrder
{
    File,
    Date,
}

/// <summary>What to do with a row labelled as a total.</summary>
internal enum TotalRows
{
    Skip,
    Keep,
}
