using System.Globalization;
using System.Text;
using RiskGrpc.Files.Values;

namespace RiskGrpc.Files.Input;

/// <summary>The CSV that `feeds export` writes, which every command knows by its header and reads whole.</summary>
internal static class ExportFormat
{
    public static IReadOnlyList<string> Columns { get; } = ["time_utc", "loss", "weight", "state", "background"];

    public static string Header => string.Join(',', Columns) + "\n";

    /// <summary>The options that the format implies, under those that the user gave.</summary>
    public static ReadOptions Complete(ReadOptions options) => options with
    {
        Columns = options.Columns.Count > 0 ? options.Columns : [Columns[1]],
        DateColumn = options.DateColumn ?? Columns[0],
        WeightColumn = options.WeightColumn ?? Columns[2],
        StateColumn = options.StateColumn ?? Columns[3],
        BackgroundColumn = options.BackgroundColumn ?? Columns[4],
        Order = options.Order ?? RowOrder.File,
        Totals = TotalRows.Keep,
    };

    /// <summary>Writes a sample's line. What the sample lacks is left empty.</summary>
    public static void Append(
        StringBuilder text, long? time, double loss, double? weight, string state, double? background) => text.Append(
        CultureInfo.InvariantCulture,
        $"{(time is { } nanos ? UnixTime.Format(nanos) : "")},{loss},{weight},{Protect(state)},{background}\n");

    /// <summary>The state that a cell of the export stands for.</summary>
    public static ReadOnlySpan<char> State(Field cell) => cell.Verbatim is ['\'', .. var rest] ? rest : cell.Verbatim;

    // A spreadsheet runs =1+1 and rewrites 1-2 or 007; after an apostrophe they stay text. A semicolon or a tab is
    // quoted too, since a spreadsheet may split there.
    private static string Protect(string state)
    {
        var text = state.Length == 0 || char.IsLetter(state[0]) ? state : $"'{state}";
        return text.AsSpan().ContainsAny("\",;|\t")
            ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\""
            : text;
    }
}
