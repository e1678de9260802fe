using System.CommandLine;
using Google.Protobuf;
using RiskGrpc.Cli.Output;

namespace RiskGrpc.Cli.Commands;

/// <summary>The option of a command that prints one answer, for people or as JSON.</summary>
internal sealed class JsonOption<TAnswer> : Option<bool>
    where TAnswer : IMessage
{
    public JsonOption()
        : base("--json") => Description = $"Print the {typeof(TAnswer).Name} as proto3 JSON.";

    /// <summary>The page is made only if it is shown.</summary>
    public void Print(ParseResult arguments, Terminal terminal, TAnswer answer, Func<Page> page)
    {
        if (arguments.GetValue(this))
        {
            terminal.WriteJson(answer);
        }
        else
        {
            terminal.Write(page());
        }
    }
}
