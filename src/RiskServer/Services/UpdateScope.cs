using RiskGrpc.Core;
using RiskGrpc.Server.Books;
using RiskGrpc.Server.Log;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Queries;

namespace RiskGrpc.Server.Services;

/// <summary>What the report on an update of a book reads.</summary>
internal sealed class UpdateScope
{
    private readonly string _book;

    /// <exception cref="RejectedException">The key may not see what the query names, or the report is too
    /// large.</exception>
    public UpdateScope(string book, BookUpdate update, PreparedQuery query, Caller caller, ServerLimits quotas)
    {
        _book = book;
        foreach (string name in query.Feeds)
        {
            caller.RequireOwned(name, isNode: IsInBook(name));
        }

        // A large load asks for no measures, and must not be refused for the length of a report that it does not want.
        string[] above = !query.ReportsBatchFeeds ? [] :
        [
            .. update.Nodes(withPositions: false).Select(path => LiveBook.NameOf(book, path)).Where(caller.Covers),
        ];
        above = query.IsCountsOnly && above.Length > quotas.MaxQueryFeeds ? above[..quotas.MaxQueryFeeds] : above;
        query.CheckReportSize(above.Length);
        (Defaults, Subjects) = (above.Length, query.FeedsAfter(above));
        Machines = [book, .. query.Feeds.Where(name => !IsInBook(name))];
    }

    /// <summary>The nodes that an empty list of feeds stands for, and then the others that the query reads.</summary>
    public string[] Subjects { get; }

    /// <summary>
    /// How many of the subjects are of the first kind. They are reported even if they have no positions.
    /// </summary>
    public int Defaults { get; }

    /// <summary>The book, and then the subjects outside it.</summary>
    public string[] Machines { get; }

    public bool IsInBook(string name) => NodePath.IsAtOrBeneath(name, _book);

    /// <summary>The same locks as those of <see cref="Machines"/>, with a slot for each subject.</summary>
    public Outcome BySubject(Outcome held) => held with
    {
        Names = Subjects,
        Machines =
            Array.ConvertAll(Subjects, name => held.Machines[IsInBook(name) ? 0 : Array.IndexOf(Machines, name)]),
    };
}
