using Grpc.Core;
using RiskGrpc.Cli.Output;
using RiskGrpc.Files.Input;
using RiskGrpc.Server;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Services;
using RiskGrpc.Server.Storage;

namespace RiskGrpc.Cli;

/// <summary>How an exception is shown to the user.</summary>
internal readonly record struct Failure(int Status, string Message)
{
    /// <summary>Null for an exception that only a defect in this program explains.</summary>
    public static Failure? Of(Exception exception) => exception switch
    {
        UsageException or InputException or FileNotFoundException or DirectoryNotFoundException =>
            new(ExitStatus.BadInput, exception.Message),
        CommandException or IOException or UnauthorizedAccessException => new(ExitStatus.Failure, exception.Message),
        RiskServerStartException { IsBadSetting: true } => new(ExitStatus.BadInput, exception.Message),
        RiskServerStartException or StoreException => new(ExitStatus.Failure, exception.Message),
        OutOfMemoryException => new(ExitStatus.Failure, "out of memory; with a file, --window bounds what is needed"),
        RpcException call => Of(call.StatusCode, call.Status.Detail + OtherBlockingLimits(call)),
        RejectedException refusal => Of(refusal.Code, refusal.Message),
        _ => null,
    };

    // The server's message names only the first.
    private static string OtherBlockingLimits(RpcException call) =>
        string.Concat(Rejections.BlockingLimits(call).Skip(1).Select(check => $"\n  also {LimitPages.Text(check)}"));

    private static Failure Of(StatusCode code, string message) => code switch
    {
        StatusCode.InvalidArgument or StatusCode.NotFound or StatusCode.AlreadyExists or StatusCode.OutOfRange
            or StatusCode.FailedPrecondition => new(ExitStatus.BadInput, message),
        StatusCode.Unauthenticated =>
            new(ExitStatus.Failure, $"{message.TrimEnd('.')}; give a key with --key-file or RISKGRPC_KEY"),
        _ => new(ExitStatus.Failure, message.Length > 0 ? message : $"the server answered {code}"),
    };
}
