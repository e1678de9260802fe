using System.Net;

namespace RiskGrpc.Client.Connections;

/// <summary>
/// Tells a server's answer from that of a proxy with no server behind it. gRPC gives the headers of both alike.
/// </summary>
/// <param name="connections">Sends the requests.</param>
/// <param name="onAnswer">Told when a server has accepted a call, even if it has nothing to say on it yet.</param>
internal sealed class AnswerDetector(HttpMessageHandler connections, Action onAnswer) : DelegatingHandler(connections)
{
    protected override async Task<HttpResponseMessage> SendAsync(
        HttpRequestMessage request, CancellationToken cancellationToken)
    {
        var response = await base.SendAsync(request, cancellationToken).ConfigureAwait(false);
        var status = response.StatusCode;
        if (status is HttpStatusCode.BadGateway or HttpStatusCode.ServiceUnavailable or HttpStatusCode.GatewayTimeout)
        {
            response.Dispose();
            var reason = $"a proxy answered HTTP {(int)status}; is a server running behind it?";
            throw new HttpRequestException(HttpRequestError.InvalidResponse, reason);
        }

        // Some proxies give their error as a gRPC status, which then comes with the headers.
        if (status == HttpStatusCode.OK && !response.Headers.Contains("grpc-status"))
        {
            onAnswer();
        }

        return response;
    }
}
