using System.Net;
using Microsoft.AspNetCore.Http;
using Microsoft.Net.Http.Headers;
using RiskGrpc.Server.Model;

namespace RiskGrpc.Server.Http;

/// <summary>Keeps a page from another site, open in a user's browser, from reading or writing through it.</summary>
internal sealed class ForeignPages(string allowedHosts)
{
    private readonly HashSet<string> _allowed = new(
        allowedHosts.Split([',', ';'], StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries),
        StringComparer.OrdinalIgnoreCase);

    /// <exception cref="RejectedException">The request may come from a foreign page.</exception>
    public void Refuse(HttpRequest request)
    {
        // A site can point its own name at this server, and then counts as its origin. It cannot show our certificate.
        // A browser always names a host; a load balancer's health check often does not.
        var host = request.Host.Host;
        if (!request.IsHttps && request.Host.HasValue && !IsOurs(host))
        {
            throw Denied(
                $"the host \"{host}\" is not allowed; if it is this server's name, add it with --allowed-hosts");
        }

        if (request.Headers.Origin is { Count: > 0 } origin && !IsOurOrigin(origin.ToString(), request))
        {
            throw Denied("requests from a page on another origin are not allowed");
        }

        // An image or a script sends no origin. Following a link is harmless.
        if (request.Headers["Sec-Fetch-Site"] is ["cross-site" or "same-site"]
            && request.Headers["Sec-Fetch-Dest"] is not ["document"])
        {
            throw Denied("requests from a page on another origin are not allowed");
        }

        // A form can post text anywhere, but JSON only after a preflight that this server never grants.
        if (HttpMethods.IsPost(request.Method) && !IsJson(request.ContentType))
        {
            throw new HttpRefusal(
                StatusCodes.Status415UnsupportedMediaType,
                RejectedException.Invalid("the request needs the header Content-Type: application/json"));
        }
    }

    private static RejectedException Denied(string message) => new(RefusalKind.PermissionDenied, message);

    private static bool IsJson(string? contentType) =>
        MediaTypeHeaderValue.TryParse(contentType, out var type)
        && type.MediaType.Equals("application/json", StringComparison.OrdinalIgnoreCase);

    private bool IsOurs(string host) =>
        host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
        || IPAddress.TryParse(host, out _)
        || _allowed.Contains(host);

    // Behind a proxy that rewrites the host, the page's origin is an allowed name instead.
    private bool IsOurOrigin(string origin, HttpRequest request) =>
        Uri.TryCreate(origin, UriKind.Absolute, out var page)
        && (page.Authority.Equals(request.Host.Value, StringComparison.OrdinalIgnoreCase)
            || _allowed.Contains(page.Host));
}
