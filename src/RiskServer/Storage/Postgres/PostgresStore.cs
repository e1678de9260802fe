namespace RiskGrpc.Server.Storage.Postgres;

/// <summary>A store that any number of replicas share. The database orders their writes.</summary>
internal sealed class PostgresStore(PostgresDatabase database) : Store(database)
{
    private readonly PostgresReplication _replication = new(database);

    public override Replication Replication => _replication;

    public override ValueTask<bool> CommitAsync(IReadOnlyList<MachineWrite> writes) => _replication.CommitAsync(writes);

    public override Task<T?> LoadAsync<T>(string name, Func<StoredMachine, LogReader<T>> begin)
        where T : class => PostgresReader.RunAsync(database, reader => reader.ReadAsync(name, begin));

    public override Task<Past<T>> LoadPastAsync<T>(
        string name, long instant, Func<StoredMachine, LogReader<T>> begin) =>
        PostgresReader.RunAsync(database, reader => reader.ReadPastAsync(name, instant, begin));

    public override Task SweepAsync(CancellationToken stop) => PostgresSweep.RunAsync(database, stop);

    public override async ValueTask DisposeAsync()
    {
        await _replication.DisposeAsync();
        await database.DisposeAsync();
    }
}
