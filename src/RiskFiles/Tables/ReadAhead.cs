using System.Collections.Concurrent;
using System.Runtime.ExceptionServices;
using RiskGrpc.Files.Sources;

namespace RiskGrpc.Files.Tables;

/// <summary>Finds the rows of data on a second core, a bounded number of cells ahead of their reader.</summary>
internal static class ReadAhead
{
    private const int CellsInChunk = 2048;
    private const int ChunksAhead = 8;

    /// <summary>A failure is thrown after the rows before it. The rows must never wait for a pipe.</summary>
    public static IEnumerable<Row> Of(IEnumerable<Row> rows)
    {
        using var chunks = new BlockingCollection<List<Row>>(ChunksAhead);
        using var abandoned = new CancellationTokenSource();
        ExceptionDispatchInfo? failure = null;
        var reader = new Thread(() => failure = Fill(chunks, rows, abandoned.Token)) { IsBackground = true };
        reader.Start();
        try
        {
            foreach (var chunk in chunks.GetConsumingEnumerable())
            {
                foreach (var row in chunk)
                {
                    yield return row;
                }
            }
        }
        finally
        {
            // The next pass shares the file's position.
            abandoned.Cancel();
            reader.Join();
        }

        failure?.Throw();
    }

    private static ExceptionDispatchInfo? Fill(
        BlockingCollection<List<Row>> chunks, IEnumerable<Row> rows, CancellationToken abandoned)
    {
        var (chunk, cells) = (new List<Row>(), 0);
        try
        {
            try
            {
                foreach (var row in rows)
                {
                    chunk.Add(row);
                    if ((cells += row.Fields.Length + 1) >= CellsInChunk)
                    {
                        chunks.Add(chunk, abandoned);
                        (chunk, cells) = (new List<Row>(chunk.Count), 0);
                    }
                }
            }
            finally
            {
                chunks.Add(chunk, abandoned);
            }

            return null;
        }
        catch (Exception exception)
        {
            return ExceptionDispatchInfo.Capture(exception);
        }
        finally
        {
            chunks.CompleteAdding();
        }
    }
}
