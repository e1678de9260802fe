using System.Diagnostics;
using System.Diagnostics.Metrics;
using System.Text.Json;
using Grpc.Core;
using RiskGrpc.Server.Model;

namespace RiskGrpc.Server.Access;

/// <summary>Traces and times the calls on both ports.</summary>
internal sealed class CallRecorder(Meter meter)
{
    /// <summary>The name of the server's meter and of its activity source.</summary>
    public const string SourceName = "RiskGrpc";

    private static readonly ActivitySource Source = new(SourceName);

    private readonly Histogram<double> _duration =
        Counters.Latency(meter, "riskgrpc.call.duration", "The time that a call which is no stream took.")!;

    public static string Spell(StatusCode code) => JsonNamingPolicy.SnakeCaseUpper.ConvertName(code.ToString());

    public static OpenCall Begin(string route) => new(route, Stopwatch.GetTimestamp(), Source.StartActivity(route));

    /// <summary>Ends a call, which was not admitted if <paramref name="admitted"/> is null.</summary>
    public void End(OpenCall call, RiskCall? admitted, StatusCode code)
    {
        if (admitted is { IsStream: false })
        {
            _duration.Record(
                Stopwatch.GetElapsedTime(call.Start).TotalSeconds, KeyValuePair.Create("route", (object?)call.Route));
        }

        call.Activity?.SetTag("riskgrpc.code", Spell(code))
            .SetTag("riskgrpc.key", admitted?.Caller.Key is { Length: > 0 } key ? key : null)
            .SetStatus(code == StatusCode.OK ? ActivityStatusCode.Unset : ActivityStatusCode.Error)
            .Dispose();
    }
}

/// <summary>A call that has begun. It has an activity only while somebody listens.</summary>
internal readonly record struct OpenCall(string Route, long Start, Activity? Activity);
