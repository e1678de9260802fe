using RiskGrpc.Server.Log;

namespace RiskGrpc.Server.Books;

/// <summary>What a book remembers of an accepted update.</summary>
internal readonly record struct Receipt(long IdHash, long Fingerprint, long Revision, long Time)
{
    public static Receipt Of(UpdateOperation update, Entry entry) =>
        new(update.IdHash, update.Fingerprint, entry.Position.Revision, entry.Time);
}

/// <summary>
/// The updates of the last day, up to a number. They expire by the log's times, so every replica remembers the same.
/// </summary>
internal sealed class UpdateIds(int most = UpdateIds.MostRemembered)
{
    public const int MostRemembered = 1_000_000;

    private const long DayNanos = 86_400_000_000_000;
    private const int BlockLength = 256, BytesPerReceipt = 72;

    // A receipt never changes once it is in a block, so a snapshot need not copy it.
    private readonly List<Receipt[]> _blocks = [];
    private readonly Dictionary<long, long> _numberById = [];
    private long _first, _next;

    public long Bytes => (_next - _first) * BytesPerReceipt;

    private Receipt this[long number] =>
        _blocks[(int)((number / BlockLength) - (_first / BlockLength))][number % BlockLength];

    public Receipt? Find(long idHash) => _numberById.TryGetValue(idHash, out long number) ? this[number] : null;

    public void Add(Receipt receipt)
    {
        if (_next % BlockLength == 0)
        {
            _blocks.Add(new Receipt[BlockLength]);
        }

        _blocks[^1][_next % BlockLength] = receipt;
        _numberById[receipt.IdHash] = _next++;
        while (this[_first] is var oldest && (_next - _first > most || receipt.Time - oldest.Time > DayNanos))
        {
            _numberById.Remove(oldest.IdHash);
            if (++_first % BlockLength == 0)
            {
                _blocks.RemoveAt(0);
            }
        }
    }

    /// <summary>The receipts now, oldest first, for any thread to read.</summary>
    public IEnumerable<Receipt> Snapshot() =>
        _blocks.ToArray().SelectMany(block => block).Skip((int)(_first % BlockLength)).Take((int)(_next - _first));
}
