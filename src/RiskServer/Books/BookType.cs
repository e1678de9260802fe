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
    public LiveBook Create(string name, BookHead settings) => new(this, StateMachine.NewId(), name, settings);

    public override Replay BeginReplay(StoredMachine stored)
    {
        BookHead settings = RecordCodec.Decode(BookHeadRecord.Parser, stored.Row.Settings).ToModel(revision: 0);
        return new BookReplay(new LiveBook(this, stored.Row.Id, stored.Row.Name, settings), stored);
    }
}
