using System.Globalization;
using Google.Protobuf.WellKnownTypes;
using RiskGrpc.V1;

namespace RiskGrpc.Cli.Output;

/// <summary>A figure in a snapshot and in the one that it is compared with.</summary>
/// <param name="Id">What it is about.</param>
/// <param name="Shown">Null if the snapshot lacks it.</param>
/// <param name="Versus">Null if the other lacks it.</param>
/// <param name="OnlyIn">The name of the only snapshot that has it. Empty if both do.</param>
internal sealed record FigureChange(FigureId Id, Figure? Shown, Figure? Versus, string OnlyIn)
{
    /// <summary>Null unless both values are defined, and between two equal infinities.</summary>
    public double? Change => Shown?.Value - Versus?.Value is { } change && !double.IsNaN(change) ? change : null;

    /// <summary>Every figure of either snapshot, with each subject's together.</summary>
    public static List<FigureChange> Between(Snapshot shown, Snapshot versus)
    {
        List<Figure> ours = [.. Figure.Of(shown)], theirs = [.. Figure.Of(versus)];
        var (ourById, theirById) = (ById(ours), ById(theirs));
        return [.. ours.Concat(theirs).Select(one => one.Id).DistinctBy(id => id.Canonical()).GroupBy(id => id.Subject)
            .SelectMany(ids => ids.OrderBy(id => id.Limit.Length > 0)).Select(Pair)];

        static ILookup<FigureId, Figure> ById(List<Figure> figures) => figures.ToLookup(one => one.Id.Canonical());

        FigureChange Pair(FigureId id)
        {
            var (our, their) = (ourById[id.Canonical()].FirstOrDefault(), theirById[id.Canonical()].FirstOrDefault());
            return new(id, our, their, our is null ? versus.Name : their is null ? shown.Name : "");
        }
    }

    /// <summary>As in proto3 JSON, what is absent is left out, and an infinity is a string.</summary>
    public Struct ToJson()
    {
        var json = new Struct();
        AddText("kind", Id.Kind);
        AddText("subject", Id.Subject);
        AddText("measure", Id.Measure);
        AddText("limit", Id.Limit);
        AddNumber("value", Shown?.Value);
        AddNumber("versusValue", Versus?.Value);
        AddNumber("change", Change);
        AddText("status", Shown?.Status);
        AddText("versusStatus", Versus?.Status);
        AddText("onlyIn", OnlyIn);
        AddText("note", Shown?.Note);
        AddText("versusNote", Versus?.Note);
        return json;

        void AddText(string name, string? text)
        {
            if (!string.IsNullOrEmpty(text))
            {
                json.Fields[name] = Value.ForString(text);
            }
        }

        void AddNumber(string name, double? number)
        {
            if (number is { } known)
            {
                json.Fields[name] = double.IsFinite(known)
                    ? Value.ForNumber(known)
                    : Value.ForString(known.ToString(CultureInfo.InvariantCulture));
            }
        }
    }
}
