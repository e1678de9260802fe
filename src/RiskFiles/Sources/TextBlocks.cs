using System.Text;
using RiskGrpc.Files.Input;

namespace RiskGrpc.Files.Sources;

/// <summary>Decodes bytes into text, a block at a time, giving each as soon as it has come.</summary>
internal static class TextBlocks
{
    // Below the size at which a string goes to the large object heap.
    private const int BlockBytes = 1 << 15;

    public static IEnumerable<ReadOnlyMemory<char>> Read(ByteSource source, ReadOptions options, Origin origin)
    {
        var stream = source.Start();
        var decoder = TextEncodings.DecoderFor(stream.Head, options.Encoding, origin);
        var bytes = new byte[BlockBytes];
        var letters = new char[BlockBytes + 16];
        for (var ended = false; !ended;)
        {
            yield return new string(letters, 0, Decode(out ended)).AsMemory();
        }

        int Decode(out bool atEnd)
        {
            try
            {
                var read = stream.Read(bytes);
                atEnd = read == 0;
                return decoder.GetChars(bytes, 0, read, letters, 0, flush: atEnd);
            }
            catch (InvalidDataException error)
            {
                throw ByteSource.Damaged(origin, error);
            }
            catch (DecoderFallbackException error)
            {
                throw origin.Fault("the text is damaged, or is not in the encoding that it was said to have", error);
            }
        }
    }
}
