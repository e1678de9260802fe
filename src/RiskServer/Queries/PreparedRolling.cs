using Google.Protobuf;
using RiskGrpc.Core;
using RiskGrpc.Server.Model;

namespace RiskGrpc.Server.Queries;

/// <summary>A checked request for the measures of a sliding window.</summary>
internal sealed class PreparedRolling
{
    private const int PartBytes = 256 * 1024;

    /// <summary>The work of one response, after which others get their turn and the client sees progress.</summary>
    private const double PartNanoseconds = 1e8;

    private readonly Measure[] _measures;
    private readonly int _window, _step;

    /// <exception cref="RejectedException">The window or a measure is wrong, or there are too many.</exception>
    public PreparedRolling(V1.RollingRequest request, ServerLimits quotas)
    {
        if (request.Window == 0 || request.Measures.Count == 0)
        {
            throw RejectedException.Invalid(request.Window == 0
                ? "window is 0, but a measure needs at least 1 sample; 250 is usual"
                : "measures is empty; ask for at least one, such as es(0.975)");
        }

        if (request.Measures.Count > quotas.MaxMeasures)
        {
            throw RejectedException.TooLarge(
                "the request has", request.Measures.Count, "measures", quotas.MaxMeasures);
        }

        _measures = [.. request.Measures.Select((text, i) => Expressions.ParseMeasure(text, $"measures[{i}]", quotas))];
        if (Array.FindIndex(_measures, measure => measure.References.Count > 0) is var naming and >= 0)
        {
            throw RejectedException.Invalid(
                $"measures[{naming}] names another feed, which has no window that slides with this one");
        }

        (_window, _step) = (int.CreateSaturating(request.Window), Math.Max(int.CreateSaturating(request.Step), 1));
    }

    /// <summary>Copies the samples now, and works out each response as it is read.</summary>
    /// <exception cref="RejectedException">The feed is missing, has merged its samples, or has too few.</exception>
    public IEnumerable<V1.RollingResponse> Parts(in FeedView feed, CancellationToken cancellation)
    {
        SampleDistribution law = feed.Law ?? throw RejectedException.MissingFeed(feed.Name);
        SampleArrays? samples = law.Samples();
        if (samples is null || samples.Length < _window)
        {
            throw RejectedException.OfFeed(
                RefusalKind.FailedPrecondition,
                feed.Name,
                law.WhyNoSamples ?? $"a window of {_window:N0} needs that many samples; there are {feed.Count:N0}");
        }

        IEnumerable<int> positions = Rolling.Positions(samples.Length, _window, _step);
        return Cut(
            Rolling.At(samples, _window, _measures, positions, cancellation),
            new V1.RollingResponse { FeedId = feed.Id, Revision = (ulong)feed.Revision },
            mostRows: PartNanoseconds / Rolling.RowWork(law.Size, _window, _step, _measures).Nanoseconds);
    }

    private static IEnumerable<V1.RollingResponse> Cut(
        IEnumerable<RollingValues> rows, V1.RollingResponse empty, double mostRows)
    {
        (V1.RollingResponse part, int bytes) = (empty.Clone(), 0);
        foreach (V1.RollingRow row in rows.Select(Translate))
        {
            part.Rows.Add(row);
            if ((bytes += 1 + CodedOutputStream.ComputeMessageSize(row)) >= PartBytes || part.Rows.Count >= mostRows)
            {
                yield return part;
                (part, bytes) = (empty.Clone(), 0);
            }
        }

        if (part.Rows.Count > 0)
        {
            yield return part;
        }
    }

    private static V1.RollingRow Translate(RollingValues values)
    {
        var row = new V1.RollingRow { Index = (ulong)values.Index };
        if (values.TimeUnixNanos is { } time)
        {
            row.TimeUnixNanos = time;
        }

        row.Values.Capacity = values.Estimates.Count;
        foreach (Estimate estimate in values.Estimates)
        {
            row.Values.Add(estimate.Value is { } value
                ? new V1.RollingValue { Value = value, Note = estimate.Note ?? "" }
                : new V1.RollingValue { Note = estimate.Note });
        }

        return row;
    }
}
