namespace RiskGrpc.Server.Queries;

/// <summary>What a report says beside the notes of the measures and orders themselves.</summary>
internal static class Notes
{
    public static string MissingFeed(string feed) => $"feed \"{feed}\" does not exist";

    public static string NoLaw(string name) => $"\"{name}\" has no sample with weight";

    public static string HiddenFeed(string name) => $"the definition \"{name}\" hides the feed of that name";

    /// <summary>What goes with every value of a feed or node.</summary>
    public static string? Caution(in FeedView feed) => feed.SignificantDigits switch
    {
        _ when feed.HasNoPositions => $"\"{feed.Name}\" has no positions",
        0 => null,
        1 => $"the losses of \"{feed.Name}\" are rounded up to 1 significant digit",
        int digits => $"the losses of \"{feed.Name}\" are rounded up to {digits} significant digits",
    };

    /// <summary>The samples are committed by now, so a fault in one value must not fail the request.</summary>
    public static string Failure(Exception fault) => $"could not be computed: {fault.Message}";

    /// <summary>Both notes, without saying anything twice.</summary>
    public static string Join(string? first, string? second) =>
        string.IsNullOrEmpty(first) ? second ?? ""
        : string.IsNullOrEmpty(second) || first.Contains(second, StringComparison.Ordinal) ? first
        : $"{first}; {second}";
}
