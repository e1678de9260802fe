namespace RiskGrpc.Core;

/// <summary>A measure that is an argument of a model, with its notation. It names no other feed.</summary>
internal sealed record NamedMeasure(Functional Functional, string Text);
