using System.Text;
using RiskGrpc.Files.Sources;

namespace RiskGrpc.Files.Samples;

/// <summary>Puts rows in order of time in bounded memory, by merging sorted runs from a scratch file.</summary>
internal static class RowSorter
{
    private const int ValuesInRun = 1 << 18;
    private const int RowsInBlock = 256;

    /// <summary>Rows of equal time keep their order, or reverse it for a file that runs newest first.</summary>
    public static IEnumerable<Observation> Sort(
        IEnumerable<Observation> rows, bool newestFirst, int runSize = ValuesInRun)
    {
        (long, long) Key(Observation row) => (row.Time ?? long.MinValue, newestFirst ? -row.Line : row.Line);

        FileStream? file = null;
        try
        {
            var runs = new List<IEnumerable<Observation>>();
            var run = new List<Observation>();
            foreach (var row in rows)
            {
                run.Add(row);
                if (run.Count * (row.Losses.Length + 7) >= runSize)
                {
                    runs.Add(Spill(run.OrderBy(Key), file ??= ScratchFile.Create()));
                    run.Clear();
                }
            }

            var heads = new PriorityQueue<IEnumerator<Observation>, (long, long)>();
            foreach (var cursor in runs.Append(run.OrderBy(Key)).Select(sorted => sorted.GetEnumerator()))
            {
                Advance(cursor);
            }

            while (heads.TryDequeue(out var next, out _))
            {
                yield return next.Current;
                Advance(next);
            }

            void Advance(IEnumerator<Observation> cursor)
            {
                if (cursor.MoveNext())
                {
                    heads.Enqueue(cursor, Key(cursor.Current));
                }
            }
        }
        finally
        {
            file?.Dispose();
        }
    }

    private static IEnumerable<Observation> Spill(IEnumerable<Observation> run, FileStream file)
    {
        var (start, count) = (file.Position, 0);
        using var writer = new BinaryWriter(file, Encoding.UTF8, leaveOpen: true);
        foreach (var row in run)
        {
            writer.Write(row.Line);
            Write(writer, row.Losses);
            writer.Write(row.Time ?? long.MinValue);
            writer.Write(row.Weight);
            writer.Write(row.State);
            writer.Write(row.Background ?? double.NaN);
            writer.Write(row.Group);
            Write(writer, row.Forecasts);
            count++;
        }

        return Load(file, start, count);
    }

    // The runs share the file, so each reads a block at a time and remembers its place.
    private static IEnumerable<Observation> Load(FileStream file, long position, int count)
    {
        using var reader = new BinaryReader(file, Encoding.UTF8, leaveOpen: true);
        for (; count > 0; count -= RowsInBlock)
        {
            file.Position = position;
            var block = Enumerable.Range(0, Math.Min(count, RowsInBlock)).Select(_ => Read(reader)).ToArray();
            position = file.Position;
            foreach (var row in block)
            {
                yield return row;
            }
        }
    }

    private static Observation Read(BinaryReader reader) => new(
        reader.ReadInt64(),
        ReadNumbers(reader),
        reader.ReadInt64() is not long.MinValue and var time ? time : null,
        reader.ReadDouble(),
        reader.ReadString(),
        reader.ReadDouble() is not double.NaN and var background ? background : null,
        reader.ReadInt32())
    {
        Forecasts = ReadNumbers(reader),
    };

    private static void Write(BinaryWriter writer, double[] numbers)
    {
        writer.Write(numbers.Length);
        Array.ForEach(numbers, writer.Write);
    }

    private static double[] ReadNumbers(BinaryReader reader) => reader.ReadInt32() is > 0 and var count
        ? [.. Enumerable.Range(0, count).Select(_ => reader.ReadDouble())]
        : [];
}
