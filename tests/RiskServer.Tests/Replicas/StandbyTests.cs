using RiskGrpc.Server.Model;
using RiskGrpc.Server.Storage;
using RiskGrpc.Testing;
using RiskGrpc.V1;
using static RiskGrpc.Server.Tests.Engine.Requests;
using static RiskGrpc.Server.Tests.Replicas.Replica;

namespace RiskGrpc.Server.Tests.Replicas;

/// <summary>While the standby is away nothing may be acknowledged, since a failover would lose it.</summary>
public sealed class StandbyTests(StandbyTests.Pair pair) : IClassFixture<StandbyTests.Pair>, IAsyncLifetime
{
    private PostgresNode _standby = null!;
    private string _database = null!;
    private Replica _a = null!, _b = null!;
    private bool _isAway;

    public async ValueTask InitializeAsync()
    {
        var postgres = await pair.GetAsync();
        (_standby, _database) = (postgres.Standby, await postgres.CreateDatabaseAsync());

        // Settings that would skip the wait and hide the warning, did the replicas not overrule them.
        var careless = $"{_database};Options=-c synchronous_commit=local -c client_min_messages=error";
        (_a, _b) = (await OpenAsync(careless, Never), await OpenAsync(careless, Never));
        await _a.AppendAsync(Losses("desk", 0));
        await _standby.KillAsync();
        _isAway = true;
    }

    public async ValueTask DisposeAsync()
    {
        await StandbyReturnsAsync();
        await using var a = _a;
        await using var b = _b;
    }

    [Fact]
    public async Task A_caller_who_gives_up_does_not_end_the_wait_for_the_standby()
    {
        using var caller = new CancellationTokenSource();
        var request = new AppendRequest { Batches = { Losses("desk", 1).From("pricer", 0) } };
        var append = _a.Engine.Pushes.AppendAsync(Caller.Unrestricted, request, caller.Token).AsTask();
        var key = _a.Engine.Keys.AddAsync(new("desk", [1], Role.Read, "", default), cancellation: caller.Token);
        await Backends.WaitingAsync(_database, "SyncRep", 2);

        await caller.CancelAsync();

        // Had either wait ended, its write would now be visible.
        Assert.Equal([0], await _b.LossesAsync("desk"));
        Assert.Empty(await _b.Engine.Keys.ListAsync());
        Assert.Equal(2, await Backends.CountAsync(_database, "wait_event = 'SyncRep'"));
        await StandbyReturnsAsync();
        Assert.True(await key);
        Assert.Equal(2UL, (await append).Report.Feeds[0].Total);
    }

    [Fact]
    public async Task A_cancelled_wait_for_the_standby_is_an_unknown_outcome_although_PostgreSQL_reports_success()
    {
        var append = _a.AppendAsync(Losses("desk", 1));
        var key = _a.Engine.Keys.AddAsync(new("desk", [1], Role.Read, "", default));
        await Backends.WaitingAsync(_database, "SyncRep", 2);

        await Backends.CancelWaitsForStandbyAsync(_database);

        var failure = await Assert.ThrowsAsync<OutcomeUnknownException>(() => append);
        Assert.Contains("synchronous replication", failure.Message, StringComparison.Ordinal);
        Assert.True((await Assert.ThrowsAsync<StoreException>(() => key)).OutcomeUnknown);
    }

    [Fact]
    public async Task A_wait_for_the_standby_that_times_out_is_an_unknown_outcome()
    {
        await using var hasty = await OpenAsync($"{_database};Command Timeout=2", Never);

        await Assert.ThrowsAsync<OutcomeUnknownException>(() => hasty.AppendAsync(Losses("desk", 1)));
    }

    [Theory]
    [InlineData("batch")]
    [InlineData("correction")]
    [InlineData("offset")]
    public async Task What_is_on_the_primary_alone_is_not_confirmed_until_the_standby_has_it(string kind)
    {
        Task original = kind == "correction"
            ? _a.AmendAsync(Replace("desk", 0, "ticket", 1))
            : _a.AppendAsync(Losses("desk", 1).From("pricer", 0));
        await Backends.WaitingAsync(_database, "SyncRep", 1);
        await Backends.CancelWaitsForStandbyAsync(_database);
        await Assert.ThrowsAsync<OutcomeUnknownException>(() => original);

        var confirmed = ConfirmAsync();

        await Eventually.TrueAsync(async () =>
            confirmed.IsCompleted || await Backends.CountAsync(_database, "wait_event = 'SyncRep'") == 1);
        Assert.False(confirmed.IsCompleted);
        await StandbyReturnsAsync();
        Assert.True(await confirmed);

        async Task<bool> ConfirmAsync() => kind switch
        {
            "batch" => (await _b.AppendAsync(Losses("desk", 1).From("pricer", 0))).Duplicate,
            "correction" => (await _b.AmendAsync(Replace("desk", 0, "ticket", 1))).Duplicate,
            _ => (await _b.ProducerAsync("desk", "pricer")).Offset == 1,
        };
    }

    private async Task StandbyReturnsAsync()
    {
        if (_isAway)
        {
            _isAway = false;
            await _standby.StartAsync();
        }
    }

    /// <summary>Starts at first use, because only a test can skip.</summary>
    public sealed class Pair : IAsyncDisposable
    {
        private TemporaryPostgres? _postgres;

        public async Task<TemporaryPostgres> GetAsync() =>
            _postgres ??= await TemporaryPostgres.StartAsync(standby: true);

        public ValueTask DisposeAsync() => _postgres?.DisposeAsync() ?? ValueTask.CompletedTask;
    }
}
