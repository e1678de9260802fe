using RiskGrpc.Server.Log;

namespace RiskGrpc.Server.Queries;

/// <summary>How long some reading of windows may take, and how much memory.</summary>
/// <param name="NeedsPass">It passes over the windows.</param>
/// <param name="IsLong">It is slow even on small ones.</param>
/// <param name="ScratchPerSample">The bytes that it may need for each sample, besides a copy of the window.</param>
internal readonly record struct Effort(bool NeedsPass, bool IsLong, int ScratchPerSample = Effort.PassScratch)
{
    /// <summary>The samples' columns, and a few numbers worked out for each.</summary>
    public const int PassScratch = 64;

    public static Effort Quick => default;

    public static Effort Pass => new(NeedsPass: true, IsLong: false);

    public static Effort Of(PreparedQuery query) => new(query.NeedsPass, query.IsLong);

    public bool IsSlowOn(long samples) => IsLong || (NeedsPass && samples > LongWork.SmallWindow);
}
