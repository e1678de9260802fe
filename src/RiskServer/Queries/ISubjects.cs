namespace RiskGrpc.Server.Queries;

/// <summary>How large a subject is, from which the cost of reading it is judged.</summary>
/// <param name="Samples">The samples that a pass goes over.</param>
/// <param name="CopyBytes">What a snapshot of it takes.</param>
/// <param name="States">Its different states.</param>
internal readonly record struct SubjectSize(long Samples, long CopyBytes, int States = 0);

/// <summary>A state machine whose names can be queried.</summary>
internal interface ISubjects
{
    /// <summary>One of its subjects, which may be missing. Needs the machine's lock.</summary>
    FeedView View(string name);

    /// <summary>As of the last change applied. Safe on any thread.</summary>
    SubjectSize SizeOf(string name);
}
