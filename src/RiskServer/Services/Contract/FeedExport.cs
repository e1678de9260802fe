using Google.Protobuf;
using RiskGrpc.Core;
using RiskGrpc.Server.Feeds;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Services;

/// <summary>A copy of a window, cut into messages of under 1 MiB.</summary>
internal sealed class FeedExport
{
    private const int MostBytes = 1_000_000;

    private readonly string _feed;
    private readonly SampleArrays _samples;

    /// <summary>Copies the window, in O(n).</summary>
    public FeedExport(string feed, LossWindow window)
    {
        _feed = feed;
        if (window.Settings.SignificantDigits == 0)
        {
            _samples = window.Export();
            return;
        }

        MergedState merged = window.ExportMerged();
        _samples = new SampleArrays([], merged.Losses, merged.Weights, null, merged.States, null);
    }

    public IEnumerable<ExportFeedResponse> Parts()
    {
        for (int start = 0, end; start < _samples.Losses.Length; start = end)
        {
            end = EndOfPart(start);
            yield return Part(start..end);
        }
    }

    private int EndOfPart(int start)
    {
        int end = start;
        for (int bytes = CodedOutputStream.ComputeStringSize(_feed); end < _samples.Losses.Length; end++)
        {
            bytes += (4 * sizeof(double))
                + (_samples.States is { } states ? 1 + CodedOutputStream.ComputeStringSize(states[end]) : 0);
            bool gap = _samples.Indices.Length > 0 && _samples.Indices[end] != _samples.Indices[start] + (end - start);
            if (end > start && (bytes > MostBytes || gap || HasTime(end) != HasTime(start)))
            {
                break;
            }
        }

        return end;
    }

    private bool HasTime(int position) => _samples.TimesUnixNanos?[position] is not (null or SampleArrays.NoTime);

    // A column that only holds its default is left out, so that an export does not depend on what has left the window.
    private ExportFeedResponse Part(Range range)
    {
        var batch = new Batch { Feed = _feed };
        batch.Losses.AddRange(_samples.Losses.AsSpan(range));
        if (_samples.Weights is { } weights && weights.AsSpan(range).ContainsAnyExcept(1.0))
        {
            batch.Weights.AddRange(weights.AsSpan(range));
        }

        if (HasTime(range.Start.Value))
        {
            batch.TimesUnixNanos.AddRange(_samples.TimesUnixNanos.AsSpan(range));
        }

        if (_samples.States is { } states && states.AsSpan(range).ContainsAnyExcept(""))
        {
            batch.States.AddRange(states.AsSpan(range));
        }

        if (_samples.Background is { } background)
        {
            batch.Background.AddRange(background.AsSpan(range));
        }

        var part = new ExportFeedResponse { Batch = batch };
        if (_samples.Indices.Length > 0)
        {
            part.FirstIndex = (ulong)_samples.Indices[range.Start];
        }

        return part;
    }
}
