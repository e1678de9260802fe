using System.CommandLine;
using RiskGrpc.Cli.Output;
using RiskGrpc.Server;
using RiskGrpc.Server.Queries;

namespace RiskGrpc.Cli.Commands;

/// <summary>Prints the catalogue, or what it knows of some expressions.</summary>
internal sealed class MeasuresCommand : ToolCommand
{
    private readonly Argument<string[]> _measures = new("MEASURE")
    {
        Description = "A name, such as es, or an expression, such as 'es(0.975)'. Without any, all are listed.",
        Arity = ArgumentArity.ZeroOrMore,
    };

    private readonly Option<bool> _json = new("--json") { Description = "Print proto3 JSON, one measure a line." };

    public MeasuresCommand()
        : base("measures", "List the measures and models, or give an expression's parameters, cost and properties.")
    {
        Add(_measures);
        Add(_json);
    }

    public override Task RunAsync(ParseResult arguments, Terminal terminal, CancellationToken cancellation)
    {
        var asked = arguments.GetValue(_measures) ?? [];
        var described = MeasureDescriptions.Describe(new() { Measures = { asked } }, new ServerLimits());
        if (arguments.GetValue(_json))
        {
            // The whole list has only measures, so that every line is of one kind.
            described.Measures.ToList().ForEach(terminal.WriteJson);
            described.Laws.Where(_ => asked.Length > 0).ToList().ForEach(terminal.WriteJson);
        }
        else
        {
            var details = described.Measures.Select(MeasurePages.Details)
                .Concat(described.Laws.Select(MeasurePages.Details));
            terminal.Write(asked.Length == 0
                ? MeasurePages.Catalogue(described)
                : details.Aggregate(new Page(), (page, one) => page.Gap().Add(one)));
        }

        return Task.CompletedTask;
    }
}
