using System.Globalization;
using Google.Protobuf.WellKnownTypes;
using Microsoft.AspNetCore.Http;
using RiskGrpc.Server.Model;

namespace RiskGrpc.Server.Access;

/// <summary>The parameters in a request's URL. An unknown one is an error, since it may be misspelt.</summary>
internal sealed class UrlParameters
{
    private readonly IQueryCollection _given;

    public UrlParameters(HttpRequest request, params string[] known)
    {
        _given = request.Query;
        if (_given.Keys.FirstOrDefault(name => !known.Contains(name, StringComparer.OrdinalIgnoreCase)) is { } unknown)
        {
            throw RejectedException.Invalid(
                $"there is no parameter \"{unknown}\"; there are {string.Join(", ", known)}");
        }
    }

    public string[] All(string name) => [.. _given[name].OfType<string>()];

    public string? One(string name) => All(name) switch
    {
        [] => null,
        [var value] => value,
        _ => throw RejectedException.Invalid($"the parameter {name} is given more than once"),
    };

    public bool Flag(string name) => Parse<bool>(name, "true or false") ?? false;

    public uint Count(string name) => Parse<uint>(name, "a whole number") ?? 0;

    public double? Number(string name) => Parse<double>(name, "a number");

    // The JSON mapping writes a duration as "0.25s".
    public Duration? Seconds(string name) =>
        One(name) is not { } text ? null
        : double.TryParse(text.TrimEnd('s'), NumberStyles.Float, CultureInfo.InvariantCulture, out var seconds)
            && Math.Abs(seconds) < 1e9 ? Duration.FromTimeSpan(TimeSpan.FromSeconds(seconds))
        : throw RejectedException.Invalid($"the parameter {name} takes seconds, such as 0.25, not \"{text}\"");

    private T? Parse<T>(string name, string kind)
        where T : struct, IParsable<T> =>
        One(name) is not { } text ? null
        : !text.Contains(',') && T.TryParse(text, CultureInfo.InvariantCulture, out var value) ? value
        : throw RejectedException.Invalid($"the parameter {name} takes {kind}, not \"{text}\"");
}
