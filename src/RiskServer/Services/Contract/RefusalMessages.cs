using Grpc.Core;
using RiskGrpc.Server.Model;
using RiskGrpc.V1;

namespace RiskGrpc.Server.Services;

/// <summary>A refusal in the contract's terms.</summary>
internal static class RefusalMessages
{
    extension(RejectedException exception)
    {
        public StatusCode Code => (StatusCode)exception.Kind;

        public Rejection Rejection
        {
            get
            {
                Refusal refusal = exception.Refusal;
                var message = new Rejection
                {
                    Code = (int)refusal.Kind,
                    Message = refusal.Message,
                    Feed = refusal.Subject,
                    Path = refusal.Path,
                    Limits = { refusal.Limits.Select(verdict => verdict.ToMessage()) },
                    TooLarge = refusal.IsTooLarge,
                };
                if (refusal.Batch is { } batch)
                {
                    message.Batch = (uint)batch;
                }

                if (refusal.Index is { } index)
                {
                    message.Index = (ulong)index;
                }

                if (refusal.ExpectedOffset is { } offset)
                {
                    message.ExpectedOffset = (ulong)offset;
                }

                return message;
            }
        }
    }
}
