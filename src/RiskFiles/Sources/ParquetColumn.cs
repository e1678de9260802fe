using System.Globalization;
using Parquet;
using Parquet.Data;
using Parquet.Meta;
using Parquet.Schema;
using RiskGrpc.Files.Values;
using Field = RiskGrpc.Files.Values.Field;
using Physical = Parquet.Meta.Type;

namespace RiskGrpc.Files.Sources;

/// <summary>Turns one Parquet column's values into cells.</summary>
internal sealed class ParquetColumn
{
    private readonly DataField _field;
    private readonly Func<long, Field> _integer = AsText;

    public ParquetColumn(DataField field)
    {
        (_field, Name) = (field, string.Join('.', field.Path.ToList()));
        if (field is { Path.Length: 1, SchemaElement: { Type: Physical.INT32 or Physical.INT64 } stored }
            && TimeOf(stored) is { } time)
        {
            // Read as times, these would lose their nanoseconds, and the library could not undo a delta encoding.
            var type = stored.Type == Physical.INT32 ? typeof(int) : typeof(long);
            _field = new ParquetSchema(new DataField(field.Name, type, field.IsNullable)).DataFields[0];
            _integer = time;
        }
    }

    public string Name { get; }

    public RawColumnData Load(ParquetRowGroupReader group) =>
        group.ReadRawColumnDataBaseAsync(_field).AsTask().GetAwaiter().GetResult();

    /// <summary>Gives the next row's cell at each call.</summary>
    public Func<Field> Cursor(RawColumnData data) => data switch
    {
        RawColumnData<double> typed => Cursor(typed, Field.OfNumber),
        RawColumnData<float> typed => Cursor(typed, number => Field.OfNumber(number)),
        RawColumnData<decimal> typed => Cursor(typed, Nearest),
        RawColumnData<DateTime> typed => Cursor(typed, time => Field.OfTime(time, IsUtc(_field))),
        RawColumnData<ReadOnlyMemory<char>> typed => Cursor(typed, text => Field.OfText(text.ToString())),
        RawColumnData<long> typed => Cursor(typed, _integer),
        RawColumnData<int> typed => Cursor(typed, number => _integer(number)),
        RawColumnData<ulong> typed => Cursor(typed, AsText),
        RawColumnData<uint> typed => Cursor(typed, AsText),
        RawColumnData<short> typed => Cursor(typed, AsText),
        RawColumnData<ushort> typed => Cursor(typed, AsText),
        RawColumnData<sbyte> typed => Cursor(typed, AsText),
        RawColumnData<byte> typed => Cursor(typed, AsText),
        RawColumnData<bool> typed => Cursor(typed, AsText),
        _ => () => Field.OfText($"a value of type {_field.ClrType.Name}"),
    };

    private static Func<long, Field>? TimeOf(SchemaElement stored) => stored switch
    {
        { LogicalType.TIMESTAMP: { } stamp } => Stamp(Nanos(stamp.Unit), stamp.IsAdjustedToUTC),
        { LogicalType.TIME: { } clock } => Clock(Nanos(clock.Unit)),
        { LogicalType.DATE: not null } or { ConvertedType: ConvertedType.DATE } => Stamp(UnixTime.Day, isUtc: false),
        { ConvertedType: ConvertedType.TIMESTAMP_MILLIS } => Stamp(1_000_000, isUtc: true),
        { ConvertedType: ConvertedType.TIMESTAMP_MICROS } => Stamp(1_000, isUtc: true),
        { ConvertedType: ConvertedType.TIME_MILLIS } => Clock(1_000_000),
        { ConvertedType: ConvertedType.TIME_MICROS } => Clock(1_000),
        _ => null,
    };

    private static long Nanos(TimeUnit unit) => unit.MILLIS is not null ? 1_000_000 : unit.NANOS is null ? 1_000 : 1;

    private static Func<long, Field> Stamp(long unit, bool isUtc) => count =>
        UnixTime.Narrow((Int128)count * unit) is { } nanos
            ? Field.OfTime(nanos, isUtc)
            : Field.OfText("a time outside the years 1678 to 2262");

    private static Func<long, Field> Clock(long unit) => count => Field.OfText(UnixTime.Format(count * unit)[11..^1]);

    // As text, since a double would round a time in nanoseconds.
    private static Field AsText<T>(T value) => Field.OfText(Convert.ToString(value, CultureInfo.InvariantCulture));

    // A cast can miss the nearest double, which the same digits give in a text file.
    private static Field Nearest(decimal number) =>
        Field.OfNumber(double.Parse(number.ToString(CultureInfo.InvariantCulture), CultureInfo.InvariantCulture));

    private static bool IsUtc(DataField column) =>
        column is DateTimeDataField { IsAdjustedToUTC: true, DateTimeFormat: not DateTimeFormat.Date };

    // The values are stored without their nulls, which the definition levels mark.
    private Func<Field> Cursor<T>(RawColumnData<T> data, Func<T, Field> convert)
        where T : struct
    {
        var (row, value, present) = (0, 0, _field.MaxDefinitionLevel);
        return () => present == 0 || data.DefinitionLevels[row++] == present ? convert(data.Values[value++]) : default;
    }
}
