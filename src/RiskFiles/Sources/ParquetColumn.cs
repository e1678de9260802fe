using System.Buffers.Binary;
using System.Globalization;
using Parquet;
using Parquet.Data;
using Parquet.Meta;
using Parquet.Schema;
using RiskGrpc.Files.Input;
using RiskGrpc.Files.Values;
using Field = RiskGrpc.Files.Values.Field;
using Physical = Parquet.Meta.Type;

namespace RiskGrpc.Files.Sources;

/// <summary>Turns one Parquet column's values into cells.</summary>
internal sealed class ParquetColumn
{
    private readonly DataField _field;
    private readonly Func<long, Field> _integer = AsText;

    /// <summary>A column that pandas wrote from periods comes with their frequency.</summary>
    public ParquetColumn(DataField field, string? frequency)
    {
        var (path, isList) = (field.Path.ToList(), field.MaxRepetitionLevel > 0);
        (_field, Name) = (field, isList ? path[0] : string.Join('.', path));
        WhyUnreadable = isList ? "it holds a list in each row; write a row for each value instead" : null;
        HoldsTimes = frequency is not null || field.ClrType == typeof(DateTime);
        HoldsText = field.SchemaElement is { Type: Physical.BYTE_ARRAY, Scale: null };
        if (field is not { Path.Length: 1, SchemaElement: { Type: Physical.INT32 or Physical.INT64 } stored })
        {
            return;
        }

        var time = frequency is null ? TimeOf(stored) : PandasPeriods.Start(frequency);
        HoldsTimes |= time is not null;
        if (frequency is not null && time is null)
        {
            WhyUnreadable = $"it holds pandas periods of the unknown frequency {Origin.Quote(frequency)}";
        }
        else if ((time ?? DecimalOf(stored)) is { } convert)
        {
            // Left to the library, times would lose their nanoseconds, and a delta encoding could not be undone.
            var type = stored.Type == Physical.INT32 ? typeof(int) : typeof(long);
            _field = new ParquetSchema(new DataField(field.Name, type, field.IsNullable)).DataFields[0];
            _integer = convert;
        }
    }

    public string Name { get; }

    public bool HoldsTimes { get; }

    public bool HoldsText { get; }

    public bool HoldsHalves { get; init; }

    public string? WhyUnreadable { get; private set; }

    /// <summary>Null for a column that cannot be read, which matters only if it is needed.</summary>
    public RawColumnData? Load(ParquetRowGroupReader group)
    {
        try
        {
            return WhyUnreadable is null
                ? group.ReadRawColumnDataBaseAsync(_field).AsTask().GetAwaiter().GetResult()
                : null;
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            WhyUnreadable = $"its {_field.ClrType.Name} values are damaged or in an unsupported encoding "
                + $"({error.Message.TrimEnd('.')})";
            return null;
        }
    }

    /// <summary>Gives the next row's cell at each call.</summary>
    public Func<Field> Cursor(RawColumnData? data) => data switch
    {
        null => () => default,
        RawColumnData<double> typed => Cursor(typed, Field.OfNumber),
        RawColumnData<float> typed => Cursor(typed, number => Field.OfNumber(number)),
        RawColumnData<decimal> typed => Cursor(typed, Nearest),
        RawColumnData<DateTime> typed => Cursor(typed, time => Field.OfTime(time, IsUtc(_field))),
        RawColumnData<ReadOnlyMemory<char>> typed => Cursor(typed, text => Field.OfText(text.ToString())),
        RawColumnData<ReadOnlyMemory<byte>> typed when HoldsHalves =>
            Cursor(typed, bytes => Field.OfNumber((double)BinaryPrimitives.ReadHalfLittleEndian(bytes.Span))),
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

    private static Func<long, Field>? DecimalOf(SchemaElement stored) =>
        (stored.LogicalType?.DECIMAL?.Scale ?? (stored.ConvertedType == ConvertedType.DECIMAL ? stored.Scale : null))
            is { } scale
            ? digits => Field.OfNumber(double.Parse(
                string.Create(CultureInfo.InvariantCulture, $"{digits}e{-scale}"), CultureInfo.InvariantCulture))
            : null;

    private static long Nanos(TimeUnit unit) => unit.MILLIS is not null ? 1_000_000 : unit.NANOS is null ? 1_000 : 1;

    private static Func<long, Field> Stamp(long unit, bool isUtc) => count => Field.OfTime((Int128)count * unit, isUtc);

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
