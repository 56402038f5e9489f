using System.Numerics;
using Parquet;
using Parquet.Schema;

namespace Phynn.Formats.Readers;

/// <summary>The values of a column of a Parquet file. Only this class loads the library.</summary>
internal sealed class ParquetColumn(string name)
{
    public string Name => name;

    /// <summary>NaN for a null. Dates are seconds since 1970.</summary>
    public List<double> Numbers { get; } = [];

    /// <summary>In place of the numbers, for text. "" for a null.</summary>
    public List<string>? Words { get; private set; }

    /// <summary>For a column of lists, whose values lie one list after another, the length of each.</summary>
    public List<int>? Lengths { get; private init; }

    public bool IsDates { get; private init; }

    public bool IsFractions { get; private init; }

    /// <summary>Whether the numbers are lengths of time, in seconds.</summary>
    public bool IsDurations { get; private set; }

    public int Count => Words?.Count ?? Numbers.Count;

    /// <summary>The columns that can be read, and pandas' description of them.</summary>
    public static (List<ParquetColumn> Columns, string? Pandas) ReadAll(DataFile file, Reading reading)
    {
        // The library can only be awaited. From memory, it finishes at once and on this thread.
        using var stream = file.Open();
        var bytes = (byte[])new ElementType('u', 1).Read(stream, file.Length, file.Length, file.Path);
        return ReadAll(new MemoryStream(bytes), file.Path, reading).GetAwaiter().GetResult();
    }

    public void MakeDurations(double secondsPerTick)
    {
        IsDurations = true;
        for (var i = 0; i < Numbers.Count; i++)
        {
            Numbers[i] *= secondsPerTick;
        }
    }

    private static async Task<(List<ParquetColumn>, string?)> ReadAll(Stream stream, string path, Reading reading)
    {
        await using var reader = await ParquetReader.CreateAsync(stream);
        var chunks = reader.RowGroups.SelectMany(group => group.RowGroup.Columns);
        var values = chunks.Sum(chunk => (double)chunk.MetaData!.NumValues);
        MemoryLimit.RequireArray(values, 24, path, "Use a part of the data.");
        List<ParquetColumn> columns = [];
        foreach (var field in reader.Schema.GetDataFields())
        {
            columns.AddRange(await Read(reader, field, path, reading) is { } column ? [column] : []);
        }

        return (columns, reader.CustomMetadata.GetValueOrDefault("pandas"));
    }

    private static async Task<ParquetColumn?> Read(ParquetReader reader, DataField field, string path, Reading reading)
    {
        // A list's values lie two levels below its name.
        var steps = field.Path.ToList();
        var isMap = reader.Schema.Fields.Any(top => top.Name == steps[0] && top.SchemaType == SchemaType.Map);
        var isList = field.MaxRepetitionLevel > 0 && steps.Count > 2 && !isMap;
        var name = string.Join('.', isList ? steps.Take(1).Concat(steps.Skip(3)) : steps);
        var column = new ParquetColumn(name)
        {
            Lengths = field.MaxRepetitionLevel > 0 ? [] : null,
            IsDates = field.ClrType == typeof(DateTime),
            IsFractions = field.ClrType == typeof(double) || field.ClrType == typeof(float),
        };
        var add = field.MaxRepetitionLevel > 1 || isMap ? null : column.Adder(field);
        if (add is null || (column.Lengths is not null && reading.Options.Ignore?.Split(',').Contains(name) == true))
        {
            var what = add is null ? "holds bytes, maps or lists of lists. Save it as plain columns" : "is ignored";
            reading.Note(path, $"left out column {Quoted.Text(name)}, which {what}.");
            return null;
        }

        foreach (var group in reader.RowGroups)
        {
            await add(group);
        }

        return (column.Lengths?.Count ?? column.Count) == reader.RowGroups.Sum(group => group.RowCount)
            ? column
            : throw FileFaults.Damaged(path, $"column {Quoted.Text(name)} has not a value for each row");
    }

    private Func<ParquetRowGroupReader, Task>? Adder(DataField field)
    {
        Func<ParquetRowGroupReader, Task> Of<T>(Func<T, double> number)
            where T : struct => group => Add(group, field, Numbers, number, double.NaN);
        Func<ParquetRowGroupReader, Task> Plain<T>()
            where T : struct, INumber<T> => Of<T>(double.CreateTruncating);
        var type = field.ClrType;
        if (type == typeof(string) || type == typeof(ReadOnlyMemory<char>))
        {
            Words = [];
            return group => Add<ReadOnlyMemory<char>, string>(group, field, Words, word => word.ToString(), "");
        }

        return Type.GetTypeCode(type) switch
        {
            TypeCode.Boolean => Of<bool>(truth => truth ? 1 : 0),
            TypeCode.DateTime => Of<DateTime>(date => (date - DateTime.UnixEpoch).TotalSeconds),
            TypeCode.SByte => Plain<sbyte>(),
            TypeCode.Byte => Plain<byte>(),
            TypeCode.Int16 => Plain<short>(),
            TypeCode.UInt16 => Plain<ushort>(),
            TypeCode.Int32 => Plain<int>(),
            TypeCode.UInt32 => Plain<uint>(),
            TypeCode.Int64 => Plain<long>(),
            TypeCode.UInt64 => Plain<ulong>(),
            TypeCode.Single => Plain<float>(),
            TypeCode.Double => Plain<double>(),
            TypeCode.Decimal => Plain<decimal>(),
            _ => type == typeof(Half) ? Plain<Half>() : null,
        };
    }

    // Only values that are defined to the deepest level are stored. A repetition level of 0 starts a row.
    private async Task Add<TStored, T>(
        ParquetRowGroupReader group, DataField field, List<T> cells, Func<TStored, T> convert, T missing)
        where TStored : struct
    {
        var count = (int)group.GetMetadata(field)!.MetaData!.NumValues;
        var (values, defined, repeated) = (new TStored[count], new int[count], new int[Lengths is null ? 0 : count]);
        if (count > 0)
        {
            await group.ReadRawAsync<TStored>(
                field, values, field.MaxDefinitionLevel > 0 ? defined : (Memory<int>?)null,
                Lengths is null ? (Memory<int>?)null : repeated);
        }

        var element = field.MaxDefinitionLevel - (field.IsNullable && !field.IsArray ? 1 : 0);
        for (int i = 0, next = 0; i < count; i++)
        {
            if (Lengths is not null)
            {
                Lengths.AddRange(repeated[i] == 0 ? [0] : []);
                if (defined[i] < element)
                {
                    continue;
                }

                Lengths[^1]++;
            }

            cells.Add(defined[i] == field.MaxDefinitionLevel ? convert(values[next++]) : missing);
        }
    }
}
