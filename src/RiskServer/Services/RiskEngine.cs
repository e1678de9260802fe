using Microsoft.Extensions.Logging;
using RiskGrpc.Server.Books;
using RiskGrpc.Server.Feeds;
using RiskGrpc.Server.Limits;
using RiskGrpc.Server.Log;
using RiskGrpc.Server.Model;
using RiskGrpc.Server.Storage;

namespace RiskGrpc.Server.Services;

/// <summary>
/// The log, and a service for each area of the contract. gRPC, HTTP and the command line call the same service, so each
/// rule is implemented once. A service enforces its caller's role and prefix, and refuses with a
/// <see cref="RejectedException"/>.
/// </summary>
internal sealed class RiskEngine : IAsyncDisposable
{
    private int _isDisposed;

    private RiskEngine(CommitLog log, FeedType feeds, BookType books, Counters counters, EngineOptions options)
    {
        (Log, Quotas) = (log, options.Limits);
        Reader = new SubjectReader(log);
        Feeds = new FeedService(log, feeds, Reader, Quotas);
        Producers = new ProducerService(log, Quotas);
        Pushes = new PushService(log, feeds, Reader, Quotas, counters, options.Time);
        Books = new BookService(log, books, Quotas);
        BookUpdates = new BookUpdateService(log, Reader, Quotas, counters, options.Time);
        WhatIfs = new WhatIfService(log, Reader, Quotas);
        Breakdowns = new BreakdownService(log, Reader, Quotas);
        Audit = new AuditService(log, Quotas);
        Amendments = new AmendmentService(log, Reader, Audit, Quotas);
        var statistics = new StatisticsReader(log, Quotas);
        Limits = new LimitService(log, Audit, statistics, Quotas);
        Reports = new ReportService(Reader, new PastReader(log), Quotas);
        Snapshots = new SnapshotService(log, Reports, Quotas);
        Rolling = new RollingService(Reader, Quotas);
        Watches = new WatchService(log, Reader, Reports, Quotas, options.Time);
        Status = new StatusService(log, statistics, counters);
    }

    public CommitLog Log { get; }

    public ServerLimits Quotas { get; }

    public SubjectReader Reader { get; }

    public FeedService Feeds { get; }

    public ProducerService Producers { get; }

    public PushService Pushes { get; }

    public BookService Books { get; }

    public BookUpdateService BookUpdates { get; }

    public WhatIfService WhatIfs { get; }

    public BreakdownService Breakdowns { get; }

    public AmendmentService Amendments { get; }

    public LimitService Limits { get; }

    public ReportService Reports { get; }

    public AuditService Audit { get; }

    public SnapshotService Snapshots { get; }

    public RollingService Rolling { get; }

    public WatchService Watches { get; }

    public StatusService Status { get; }

    public KeyStore Keys => Log.Store.Keys;

    /// <summary>Opens the store, upgrades it, and restores what it holds.</summary>
    /// <exception cref="StoreException">The store is in use, corrupt, too new or out of reach.</exception>
    public static async Task<RiskEngine> OpenAsync(EngineOptions options, CancellationToken cancellation = default)
    {
        // The category is one that released configurations may name.
        ILogger logger = options.Logging.CreateLogger("RiskGrpc.Server.Engine.RiskEngine");
        if (options is { Store: not null, Faults: null }
            && Environment.GetEnvironmentVariable(Faults.Variable) is { Length: > 0 } rules)
        {
            options = options with { Faults = Faults.Parse(rules) };
            logger.FaultsEnabled(Faults.Variable);
        }

        var counters = new Counters(options.Meter);
        (FeedType feeds, BookType books, MachineTypes all) = Types(new LimitChecker(logger, options.Faults));
        return new RiskEngine(
            await CommitLog.OpenAsync(options, all, counters, logger, cancellation), feeds, books, counters, options);
    }

    /// <inheritdoc cref="StoreCopy"/>
    public static Task<CopySummary> CopyStoreAsync(
        string directory, string postgres, CancellationToken cancellation = default)
    {
        var checker = new LimitChecker(Microsoft.Extensions.Logging.Abstractions.NullLogger.Instance, faults: null);
        return StoreCopy.RunAsync(directory, postgres, Types(checker).All.BeginCopy, cancellation);
    }

    /// <summary>Commits what was accepted, ends the watches with UNAVAILABLE, and closes the store.</summary>
    public ValueTask DisposeAsync() => Interlocked.Exchange(ref _isDisposed, 1) == 0 ? Log.DisposeAsync() : default;

    private static (FeedType Feeds, BookType Books, MachineTypes All) Types(LimitChecker checker)
    {
        (FeedType feeds, BookType books) = (new(checker), new(checker));
        return (feeds, books, new MachineTypes(feeds, books));
    }
}
