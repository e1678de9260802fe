using System.IO.Pipelines;
using System.Text;

namespace RiskGrpc.Testing;

/// <summary>Standard input that stays open until the test closes it.</summary>
public sealed class OpenPipe : IDisposable
{
    private readonly Pipe _pipe = new(new PipeOptions(pauseWriterThreshold: 0, useSynchronizationContext: false));
    private readonly Timer _patience;

    public OpenPipe(string text)
    {
        // A reader that waits for more than it should gets an error, and its test fails instead of hanging.
        _patience = new Timer(_ => _pipe.Writer.Complete(new TimeoutException()), null, 60_000, Timeout.Infinite);
        Write(text);
    }

    public Stream Input => _pipe.Reader.AsStream(leaveOpen: true);

    public void Write(string text) => _pipe.Writer.AsStream().Write(Encoding.UTF8.GetBytes(text));

    public void Dispose()
    {
        _patience.Dispose();
        _pipe.Writer.Complete();
    }
}
