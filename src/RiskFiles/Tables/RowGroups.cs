using RiskGrpc.Files.Input;
using RiskGrpc.Files.Sources;
using RiskGrpc.Files.Values;

namespace RiskGrpc.Files.Tables;

/// <summary>Numbers a long file's groups, such as its desks, in order of first appearance.</summary>
/// <remarks>A group's name is its cells in the grouping columns, joined by "/". With none, all is one group.</remarks>
internal sealed class RowGroups(TableLayout layout, ReadOptions options, Origin origin)
{
    private readonly List<string> _names = options.GroupColumns.Count == 0 ? [""] : [];
    private readonly Dictionary<string, int> _numbers = [];
    private readonly Dictionary<string, string> _spellings = [];

    public int[] Columns { get; } = [.. options.GroupColumns.Select(name => layout.Find(name, options.GroupFlag!))];

    /// <summary>The groups met so far, which is all of them once a file is open.</summary>
    public IReadOnlyList<string> Names => _names;

    public int Of(Row row) => Find(row) ?? throw Fault(row)!;

    /// <summary>The row's group, or null when its cells cannot name one.</summary>
    public int? Find(Row row)
    {
        if (Columns.Length == 0)
        {
            return 0;
        }

        var name = Columns is [var only] && row[only].Kind == FieldKind.Text ? row[only].Text : NameOf(row);
        return _numbers.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(name, out var number) ? number
            : Fault(row) is null ? Add(name.ToString())
            : null;
    }

    public void CheckFound()
    {
        if (_names.Count == 0)
        {
            throw origin.Fault($"{options.GroupFlag} needs names, and no row has one in {layout.List(Columns)}");
        }
    }

    private string NameOf(Row row) => string.Join('/', Columns.Select(column => row[column]));

    private int Add(string name)
    {
        var letters = Likeness.Of(name);
        if (!_spellings.TryAdd(letters, name))
        {
            origin.Note("groups", $"{Origin.Quote(_spellings[letters])} and {Origin.Quote(name)} are kept apart");
        }

        _names.Add(name);
        return _numbers[name] = _names.Count - 1;
    }

    private InputException? Fault(Row row)
    {
        foreach (var column in Columns)
        {
            if ((row[column].IsBlank ? "is empty" : options.NameFault(row[column].ToString())) is { } fault)
            {
                return origin.Fault(
                    row.Line,
                    layout.NameOf(column),
                    $"{options.GroupFlag} needs a name in each row, and this {fault}; see --skip-lines {row.Line}");
            }
        }

        return null;
    }
}
