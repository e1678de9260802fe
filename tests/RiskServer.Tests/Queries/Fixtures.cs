using Grpc.Core;
using RiskGrpc.Core;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Queries;
using RiskGrpc.Server.Services;

namespace RiskGrpc.Server.Tests.Queries;

/// <summary>Feeds and queries with no engine around them.</summary>
internal static class Fixtures
{
    public static double[] OneTo(int n) => [.. Enumerable.Range(1, n).Select(i => (double)i)];

    public static double[] Uniform(int seed, int count)
    {
        var random = new Random(seed);
        return [.. Enumerable.Range(0, count).Select(_ => random.NextDouble())];
    }

    public static FeedView Feed(string name, params double[] losses) => Feed(name, new WindowSettings(), losses);

    public static FeedView Feed(string name, WindowSettings settings, params double[] losses)
    {
        var window = new LossWindow(settings);
        window.Add(new SampleColumns { Losses = losses });
        return Feed(name, window);
    }

    public static FeedView Feed(string name, params Sample[] samples)
    {
        var window = new LossWindow();
        Array.ForEach(samples, window.Add);
        return Feed(name, window);
    }

    public static FeedView Feed(string name, LossWindow window) => new(
        name,
        $"id-{name}",
        window.Count,
        window.Total,
        Revision: 1,
        window.Late,
        window.NewestTimeUnixNanos,
        window.Settings.SignificantDigits,
        window.Empirical);

    public static V1.Comparison Compare(string first, string second, string order) =>
        new() { First = first, Second = second, Order = order };

    public static PreparedQuery Prepare(V1.Query query) => PreparedQuery.Prepare(query, new ServerLimits());

    /// <summary>The report on a request that pushed to all these feeds.</summary>
    public static V1.Report Report(V1.Query query, params FeedView[] feeds) =>
        Prepare(query).Build(feeds, feeds.Length, CancellationToken.None);

    public static string Refused(StatusCode code, Func<object> request)
    {
        RejectedException refusal = Assert.Throws<RejectedException>(request);
        Assert.Equal(code, refusal.Code);
        return refusal.Message;
    }
}
