using RiskGrpc.Core;

namespace RiskGrpc.Server.Queries;

/// <summary>How large a subject is, from which the cost of reading it is judged.</summary>
/// <param name="Data">Its samples and states.</param>
/// <param name="CopyBytes">What a snapshot of it takes.</param>
internal readonly record struct SubjectSize(DataSize Data, long CopyBytes)
{
    public SubjectSize(long samples, long copyBytes, int states = 0)
        : this(new DataSize(samples, Math.Max(1, states)), copyBytes)
    {
    }
}

/// <summary>A state machine whose names can be queried.</summary>
internal interface ISubjects
{
    /// <summary>One of its subjects, which may be missing. Needs the machine's lock.</summary>
    FeedView View(string name);

    /// <summary>Its samples, or null if it is missing. Needs the machine's lock.</summary>
    LossWindow? WindowOf(string name);

    /// <summary>As of the last change applied. Safe on any thread.</summary>
    SubjectSize SizeOf(string name);
}
