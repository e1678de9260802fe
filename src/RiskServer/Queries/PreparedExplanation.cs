using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using Google.Protobuf;
using RiskGrpc.Core;
using RiskGrpc.Server.Model;

namespace RiskGrpc.Server.Queries;

/// <summary>A checked request for one page of the scenarios that make a measure.</summary>
internal sealed class PreparedExplanation
{
    private const int DefaultPageSize = 100;

    /// <summary>Room in a response for everything but its scenarios.</summary>
    private const int EnvelopeBytes = 4096;

    /// <summary>A scenario has at least its weight.</summary>
    private const int LeastScenarioBytes = 11;

    private readonly Measure _measure;
    private readonly int _pageSize;
    private readonly int _pageBytes;
    private readonly string _question;
    private readonly Bookmark? _resume;

    private PreparedExplanation(V1.ExplainRequest request, ServerLimits quotas)
    {
        _measure = Expressions.ParseMeasure(request.Measure, "", quotas);
        if (_measure.WhyNoExplanation is { } reason)
        {
            throw RejectedException.Invalid(reason);
        }

        _pageSize = request.Top == 0 ? DefaultPageSize : int.CreateSaturating(request.Top);
        _pageBytes = quotas.MaxReportBytes - EnvelopeBytes;
        _question = Digest($"{request.Feed}\n{request.Measure}");
        if (request.PageToken.Length > 0)
        {
            _resume = Bookmark.Parse(request.PageToken) is { } bookmark && bookmark.Question == _question
                ? bookmark
                : throw RejectedException.Invalid("page_token is not from an earlier page of this feed and measure");
        }
    }

    public Effort Effort =>
        Effort.Pass with { Each = size => _measure.ExplanationWorkOn(size, Top), NeverCopies = IsOneScan };

    /// <summary>How many scenarios this page and those before it can hold.</summary>
    private int Top => int.CreateSaturating(
        (_resume?.Position ?? 0L) + Math.Min(_pageSize, (Math.Max(0, _pageBytes) / LeastScenarioBytes) + 1));

    // Then its memory does not grow with the window.
    private bool IsOneScan => _measure.ExplanationWorkOn(new DataSize(1e9), top: 1).Bytes < 1e9;

    /// <exception cref="RejectedException">
    /// The measure is malformed or has no dual weights, or the token is bad.
    /// </exception>
    public static PreparedExplanation Prepare(V1.ExplainRequest request, ServerLimits quotas) => new(request, quotas);

    /// <exception cref="RejectedException">The feed is missing, or has changed since the page before.</exception>
    public V1.ExplainResponse Build(in FeedView feed, CancellationToken cancellation)
    {
        SampleDistribution law = feed.Law ?? throw RejectedException.MissingFeed(feed.Name);
        string instant = Digest($"{feed.Id}\n{feed.Revision}");
        if (_resume is { } resume && resume.Instant != instant)
        {
            throw RejectedException.OfFeed(
                RefusalKind.Aborted, feed.Name,
                "it has changed since the page before; start again from the first page");
        }

        Explanation explanation = _measure.Explain(law, Top, cancellation);
        var response = new V1.ExplainResponse
        {
            Penalty = explanation.Penalty,
            Note = Notes.Join(explanation.Note, Notes.Caution(feed)),
            FeedId = feed.Id,
            Revision = (ulong)feed.Revision,
            ScenarioCount = (ulong)explanation.ScenarioCount,
        };
        if (explanation.Value is { } value)
        {
            response.Value = value;
        }

        int next = FillPage(response, explanation.Scenarios);
        response.NextPageToken = next < explanation.ScenarioCount
            ? new Bookmark(_question, instant, next).Token
            : "";
        return response;
    }

    private static string Digest(string text) =>
        Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(text)), 0, 8);

    private static V1.Scenario Translate(in WeightedScenario scenario)
    {
        var message = new V1.Scenario
        {
            Index = (ulong)scenario.Index,
            Loss = scenario.Loss,
            Weight = scenario.Weight,
            SampleWeight = scenario.SampleWeight,
            State = scenario.State,
        };
        if (scenario.TimeUnixNanos is { } time)
        {
            message.TimeUnixNanos = time;
        }

        if (scenario.Background is { } background)
        {
            message.Background = background;
        }

        return message;
    }

    /// <summary>Returns the position of the first scenario that is left for the next page.</summary>
    private int FillPage(V1.ExplainResponse response, IReadOnlyList<WeightedScenario> scenarios)
    {
        int next = _resume?.Position ?? 0;
        for (long bytes = 0; next < scenarios.Count && response.Scenarios.Count < _pageSize; next++)
        {
            V1.Scenario scenario = Translate(scenarios[next]);
            bytes += 1 + CodedOutputStream.ComputeMessageSize(scenario);
            if (bytes > _pageBytes && response.Scenarios.Count > 0)
            {
                break;
            }

            response.Scenarios.Add(scenario);
        }

        return next;
    }

    /// <summary>
    /// What a page token holds. It depends on no server's memory, so any replica can give the next page.
    /// </summary>
    private readonly record struct Bookmark(string Question, string Instant, int Position)
    {
        public string Token => $"{Question}.{Instant}.{Position}";

        public static Bookmark? Parse(string token) =>
            token.Split('.', 4) is [var question, var instant, var digits]
            && int.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out int position)
                ? new Bookmark(question, instant, position)
                : null;
    }
}
