namespace RiskGrpc.Files.Input;

/// <summary>A mistake in a file or in the flags that describe it. The message names the place and the remedy.</summary>
internal sealed class InputException(string message, Exception? cause = null) : Exception(message, cause);
