using RiskGrpc.Files.Input;
using RiskGrpc.Files.Sources;
using RiskGrpc.Files.Values;

namespace RiskGrpc.Files.Tables;

/// <summary>An input whose layout and column formats have been decided, from as many rows as that takes.</summary>
internal sealed class Table
{
    private const int RowsSurveyedInFull = 1000;
    private const int RowsThatShowAPlainFormat = 10_000;

    private readonly RowSource _source;
    private readonly DataRows _data;
    private readonly List<NumberSurvey> _surveys = [];
    private readonly CancellationToken _cancellation;

    public Table(RowSource source, ReadOptions options, Origin origin, CancellationToken cancellation)
    {
        (_source, Origin, _cancellation) = (source, origin, cancellation);
        Layout = new TableLayout(source, options, origin);
        Options = options = Layout.IsExport ? ExportFormat.Complete(options) : options;
        Dates = DateColumn.Find(Layout, options, origin);
        Timeline = Dates is null ? null : new Timeline(Dates, options, origin);
        (Filter, Groups) = (new RowFilter(Layout, options, origin), new RowGroups(Layout, options, origin));
        _data = new DataRows(Layout, Dates, Filter, Groups, options, origin);
        Observe();
        CheckReadable();
        if (!source.IsLive)
        {
            Filter.CheckFound();
            Groups.CheckFound();
        }

        Timeline?.Settle();

        var witnesses = _surveys.Where((survey, column) => survey.Mark is not null && HoldsValues(column)).ToList();
        MarkWitness = witnesses.DistinctBy(survey => survey.Mark).Count() == 1 ? witnesses[0] : null;
    }

    public TableLayout Layout { get; }

    public ReadOptions Options { get; }

    public Origin Origin { get; }

    public DateColumn? Dates { get; }

    public Timeline? Timeline { get; }

    public RowFilter Filter { get; }

    public RowGroups Groups { get; }

    public char? Delimiter => _source.Delimiter;

    /// <summary>A column that shows the table's decimal mark, unless another disagrees.</summary>
    public NumberSurvey? MarkWitness { get; }

    public NumberSurvey Survey(int column)
    {
        while (_surveys.Count <= column)
        {
            _surveys.Add(new NumberSurvey(_surveys.Count, Options.Missing));
        }

        return _surveys[column];
    }

    /// <summary>Whether a column holds mostly numbers, other than dates.</summary>
    public bool HoldsValues(int column) => column != Dates?.Index && Survey(column).IsNumeric;

    public string? WhyUnreadable(int column) => _source.WhyUnreadable(column);

    /// <summary>The rows of data, as they stand.</summary>
    public IEnumerable<Row> Rows() => Pick(_source.All(), isFirstLook: false);

    private IEnumerable<Row> Pick(IEnumerable<Row> rows, bool isFirstLook)
    {
        var data = _data.Of(Watched(rows), isFirstLook);
        return _source.IsWorthReadingAhead ? ReadAhead.Of(data) : data;
    }

    private IEnumerable<Row> Watched(IEnumerable<Row> rows)
    {
        foreach (var row in rows)
        {
            _cancellation.ThrowIfCancellationRequested();
            yield return row;
        }
    }

    // The dates are needed too, though no flag names them: the rows may run newest first.
    private void CheckReadable()
    {
        var named = Options.NamedColumns.SelectMany(Layout.Matches).ToList();
        foreach (var column in Layout.Columns.Where(column => WhyUnreadable(column) is not null))
        {
            var mayDate = _source.HoldsTimes(column) || Vocabulary.DateName.IsMatch(Layout.HeadingOf(column));
            if (named.Contains(column) || column == Dates?.Index || (mayDate && Options.DateColumn is null))
            {
                throw Origin.Fault(
                    $"the column {Layout.List([column])} cannot be read: {WhyUnreadable(column)}"
                    + (named.Contains(column) ? "" : "; --date-column names other dates, or none"));
            }
        }
    }

    private void Observe()
    {
        // Of a wide table only the named columns matter. Keys may appear late, so a name cannot yet be an error.
        var wanted = Options.Columns.Count == 0 || _source.Names is not null
            ? null
            : Options.NamedColumns.SelectMany(Layout.Matches).ToHashSet();
        var count = 0L;
        foreach (var row in Pick(_source.Known(), isFirstLook: true))
        {
            if (Groups.Find(row) is { } group)
            {
                Timeline?.Observe(row, group);
            }

            var isEarly = count++ < RowsSurveyedInFull;
            for (var column = 0; column < row.Fields.Length; column++)
            {
                if (isEarly || (column != Dates?.Index && wanted?.Contains(column) != false))
                {
                    Survey(column).Observe(row);
                }
            }

            if (count == RowsThatShowAPlainFormat && IsPlain(wanted ?? Layout.Columns))
            {
                return;
            }
        }

        // The rows that --where wants may come later in a pipe; until then, the others show the columns' formats.
        foreach (var row in count == 0 && _source.IsLive ? Layout.Head : [])
        {
            for (var column = 0; column < row.Fields.Length; column++)
            {
                Survey(column).Observe(row);
            }
        }
    }

    // No later row could change how these columns are read, but only be an error, which the reading will report.
    private bool IsPlain(IEnumerable<int> columns) => _source.Names is null && Timeline?.IsEvident != false
        && Filter.Columns.Length + Groups.Columns.Length == 0
        && columns.All(column => column == Dates?.Index
            || (Survey(column) is { IsNumeric: true, Mark: not null }
                && !Vocabulary.DateName.IsMatch(Layout.HeadingOf(column)))
            || (Options is { StateColumn: { } state, Cuts: [] } && Layout.Matches(state).Contains(column)));
}
