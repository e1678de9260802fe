using System.CommandLine;

namespace RiskGrpc.Cli.Commands;

/// <summary>Every command, in the order of the help.</summary>
internal static class CommandList
{
    public static RootCommand Create()
    {
        var root = new RootCommand("Exact risk measures and limits, for files, feeds and books.")
        {
            HelpName = "riskgrpc",
        };
        root.Directives.Clear();

        // Running a server.
        root.Add(new DemoCommand());
        root.Add(new ServeCommand());
        root.Add(new KeysCommand());
        root.Add(new BackupCommand());
        root.Add(new MigrateCommand());

        // Files.
        root.Add(new EvalCommand());
        root.Add(new ExplainCommand());
        root.Add(new BacktestCommand());
        root.Add(new RollingCommand());
        root.Add(new PushCommand());

        // A running server's feeds.
        root.Add(new WatchCommand());
        root.Add(new Command("feeds", "List, create, show, update, export and delete a server's feeds.")
        {
            new FeedsListCommand(),
            new FeedsCreateCommand(),
            new FeedsShowCommand(),
            new FeedsUpdateCommand(),
            new FeedsExportCommand(),
            new FeedsDeleteCommand(),
        });
        root.Add(new Command("limits", "Set limits on the measures of a feed or a book's node, and see their breaches.")
        {
            new LimitsSetCommand(),
            new LimitsListCommand(),
            new LimitsEventsCommand(),
            new LimitsDeleteCommand(),
        });
        root.Add(new ProducersCommand());
        root.Add(new AmendCommand());
        root.Add(new AmendmentsCommand());

        // Books.
        root.Add(new Command("books", "Create, load, show, roll and delete a server's books of positions.")
        {
            new BooksListCommand(),
            new BooksCreateCommand(),
            new BooksShowCommand(),
            new BooksLoadCommand(),
            new BooksRemoveCommand(),
            new BooksRollCommand(),
            new BooksDeleteCommand(),
        });
        root.Add(new WhatIfCommand());
        root.Add(new BreakdownCommand());

        // The record.
        root.Add(new AuditCommand());
        root.Add(new Command("snapshots", "Store official figures, such as a day's close, and compare them.")
        {
            new SnapshotsTakeCommand(),
            new SnapshotsListCommand(),
            new SnapshotsShowCommand(),
        });

        // Reference.
        root.Add(new MeasuresCommand());
        root.Add(new ProtoCommand());
        return root;
    }
}
