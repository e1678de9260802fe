using System.Globalization;
using System.Text;

namespace RiskGrpc.Server.Metrics;

/// <summary>Writes metrics in Prometheus's text format, or in OpenMetrics.</summary>
internal sealed class ExpositionWriter(Stream body, bool isOpenMetrics, CancellationToken cancellation)
{
    private const int CharactersPerWrite = 1 << 14;

    private readonly StringBuilder _text = new();

    /// <summary>Writes one metric, unless it has no series. Its name is an instrument's, with dots.</summary>
    public async Task WriteAsync(string instrument, bool isCounter, string description, IEnumerable<Series> all)
    {
        string stem = instrument.Replace('.', '_');
        string name = isCounter ? $"{stem}_total" : stem, family = isOpenMetrics ? stem : name;
        string head = $"# TYPE {family} {(isCounter ? "counter" : "gauge")}\n# HELP {family} {description}\n";
        foreach (Series series in all)
        {
            _text.Append(head).Append(name);
            Append(series);
            head = "";
            if (_text.Length >= CharactersPerWrite)
            {
                await FlushAsync();
            }
        }
    }

    /// <summary>Ends with lines that are already in the format.</summary>
    public Task EndAsync(string lines)
    {
        _text.Append(lines);
        return FlushAsync();
    }

    private static string Escape(string value) => value.Replace("\\", @"\\").Replace("\"", "\\\"").Replace("\n", @"\n");

    private static string Spell(double value) =>
        double.IsInfinity(value) ? value > 0 ? "+Inf" : "-Inf" : value.ToString(CultureInfo.InvariantCulture);

    private void Append(Series series)
    {
        char separator = '{';
        foreach ((string name, string value) in series.Labels)
        {
            _text.Append(separator).Append(name).Append("=\"").Append(Escape(value)).Append('"');
            separator = ',';
        }

        _text.Append("} ").Append(Spell(series.Value)).Append('\n');
    }

    private async Task FlushAsync()
    {
        await body.WriteAsync(Encoding.UTF8.GetBytes(_text.ToString()), cancellation);
        _text.Clear();
    }
}
