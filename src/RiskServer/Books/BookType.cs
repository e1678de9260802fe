using RiskGrpc.Core;
using RiskGrpc.Server.Limits;
using RiskGrpc.Server.Log;
using RiskGrpc.Server.Storage;
using RiskGrpc.Server.Storage.Records;

namespace RiskGrpc.Server.Books;

/// <summary>Books, as a kind of state machine.</summary>
internal sealed class BookType(LimitChecker checker) : MachineType
{
    public override MachineKind Kind => MachineKind.Book;

    public override bool OwnsSubtree => true;

    public LimitChecker Checker => checker;

    /// <param name="name">The book's name.</param>
    /// <param name="settings">Its scenario set or its timeline, checked.</param>
    /// <param name="history">How long it keeps its log.</param>
    public LiveBook Create(string name, BookHead settings, TimeSpan history) =>
        new(this, StateMachine.NewId(), name, settings, history);

    public override Replay BeginReplay(StoredMachine stored)
    {
        BookHeadRecord record = RecordCodec.Decode(BookHeadRecord.Parser, stored.Row.Settings);
        var book = new LiveBook(
            this, stored.Row.Id, stored.Row.Name, record.ToModel(revision: 0), new TimeSpan(record.HistoryTicks));
        return new BookReplay(book, stored);
    }
}
