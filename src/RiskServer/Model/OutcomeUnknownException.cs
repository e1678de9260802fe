namespace RiskGrpc.Server.Model;

/// <summary>
/// The one failure that promises nothing: the write may have been stored. It is never sent as a rejection, but ends
/// its call or stream with UNAVAILABLE.
/// </summary>
internal sealed class OutcomeUnknownException(string cause) : RejectedException(
    RefusalKind.Unavailable,
    $"the outcome of the commit is unknown ({cause}); send the request again with the same producer and offset");
