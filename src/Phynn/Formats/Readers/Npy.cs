using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.RegularExpressions;
using Phynn.Formats.Sources;

namespace Phynn.Formats.Readers;

/// <summary>
/// NumPy's .npy format (numpy.lib.format), versions 1 to 3: numbers, booleans, times and fixed-length strings.
/// </summary>
internal sealed partial class Npy : IReader
{
    private const int LongestHeader = 1 << 20;
    private const int MostAxes = 32;
    private const string Remedy = "Save plain arrays, with array.astype(float) or array.astype(str).";

    public static ReadOnlySpan<byte> Magic => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    public static bool Matches(DataFile file) => file.Head.AsSpan().StartsWith(Magic);

    public static Source Open(DataFile file, Reading reading) =>
        new("NumPy array", () => new ArrayParts(file.Path, reading).Of(Source.ArrayIn(file.Path).Value));

    /// <summary>An array of which only the header is read for now, to see whether the rest can be.</summary>
    public static NamedArray Named(string name, string path, Func<Stream> open, Func<StoredArray> read)
    {
        using var stream = open();
        var header = Header.Parse(ReadHeader(stream, path), path);
        return header.Obstacle is { } what
            ? NamedArray.Unreadable(name, path, what, Remedy, (long)Math.Min(header.Count, 1e18))
            : new NamedArray(name, () => FileFaults.Guard(path, read));
    }

    public static NdArray Read(string path) => FileFaults.Guard(path, () =>
    {
        using var stream = FileFaults.OpenRead(path);
        return Read(stream, path, stream.CanSeek ? stream.Length : 0).RequireReal(path);
    });

    public static StoredArray Read(DataFile file)
    {
        using var stream = file.Open();
        var array = Read(stream, file.Path, file.TrustedBytes);

        // Reading to the end also makes gzip check its checksum.
        return stream.ReadByte() < 0
            ? array
            : throw new InputException($"{file.Path}: more follows its array. Save several arrays with numpy.savez.");
    }

    public static StoredArray Read(Stream stream, string place, long trustedBytes)
    {
        var header = Header.Parse(ReadHeader(stream, place), place);
        var (type, count) = (header.Type, header.Count);
        if (header.Obstacle is { } what)
        {
            throw new InputException($"{place}: it is {what}, which is not read. {Remedy}");
        }

        var values = type.Kind is 'U' or 'S'
            ? ReadStrings(stream, type, count, trustedBytes, place)
            : header.Stored.Read(stream, type.Kind == 'c' ? 2 * count : count, trustedBytes, place);
        if (header.SecondsPerTick is { } tick)
        {
            values = Array.ConvertAll((long[])values, ticks => ticks == long.MinValue ? double.NaN : ticks * tick);
        }

        var flat = type.Kind == 'c' ? StoredArray.OfPairs(values, []) : new StoredArray(new NdArray(values));
        return flat.Map(part =>
            header.IsFortran ? NdArray.FromColumnMajor(part.Values, header.Shape) : part with { Shape = header.Shape });
    }

    /// <summary>The length of one of NumPy's units of time. Months and years have none.</summary>
    public static double? SecondsIn(string unit) => unit switch
    {
        "D" => 86_400,
        "h" => 3600,
        "m" => 60,
        "s" => 1,
        "ms" => 1e-3,
        "us" => 1e-6,
        "ns" => 1e-9,
        "ps" => 1e-12,
        _ => null,
    };

    public static void Write(string path, NdArray array) => AtomicFile.Write(path, stream => Write(stream, array));

    public static void Write(Stream stream, NdArray array)
    {
        if (array.Shape.Aggregate(1L, (product, length) => product * length) != array.Length)
        {
            throw new ArgumentException(
                $"{array.Length} values do not fill the shape {array.ShapeText}.", nameof(array));
        }

        if (array.Values is not string[] strings)
        {
            var (kind, size) = KindOf(array.Values.GetType().GetElementType()!);
            WriteHeader(stream, $"{(size == 1 ? '|' : '<')}{kind}{size}", array.Shape);
            ref var first = ref MemoryMarshal.GetArrayDataReference(array.Values);
            stream.Write(MemoryMarshal.CreateReadOnlySpan(ref first, checked(array.Length * size)));
            return;
        }

        var width = strings.Select(text => Encoding.UTF32.GetByteCount(text) / 4).Append(1).Max();
        WriteHeader(stream, $"<U{width}", array.Shape);
        var cell = new byte[4 * width];
        foreach (var text in strings)
        {
            Array.Clear(cell);
            Encoding.UTF32.GetBytes(text, cell);
            stream.Write(cell);
        }
    }

    private static (char Kind, int Size) KindOf(Type type) => Type.GetTypeCode(type) switch
    {
        TypeCode.Boolean => ('b', 1),
        TypeCode.Byte or TypeCode.UInt16 or TypeCode.UInt32 or TypeCode.UInt64 => ('u', Marshal.SizeOf(type)),
        TypeCode.SByte or TypeCode.Int16 or TypeCode.Int32 or TypeCode.Int64 => ('i', Marshal.SizeOf(type)),
        TypeCode.Single or TypeCode.Double => ('f', Marshal.SizeOf(type)),
        _ when type == typeof(Half) => ('f', 2),
        _ => throw new ArgumentException($"NumPy has no type for {type}.", nameof(type)),
    };

    // The data start at a multiple of 64 bytes.
    private static void WriteHeader(Stream stream, string type, int[] shape)
    {
        var axes = string.Join(", ", shape) + (shape.Length == 1 ? "," : "");
        var header = $"{{'descr': '{type}', 'fortran_order': False, 'shape': ({axes}), }}";
        header = header.PadRight(((header.Length + 11 + 63) / 64 * 64) - 11) + "\n";
        stream.Write(
            [.. Magic, 1, 0, (byte)header.Length, (byte)(header.Length >> 8), .. Encoding.ASCII.GetBytes(header)]);
    }

    private static string ReadHeader(Stream stream, string place)
    {
        var start = new byte[8];
        stream.ReadExactly(start);
        if (!start.AsSpan().StartsWith(Magic) || start[6] is < 1 or > 3)
        {
            throw new InputException($"{place}: this is not a NumPy array of version 1 to 3. Save it with numpy.save.");
        }

        using var reader = new BinaryReader(stream, Encoding.UTF8, leaveOpen: true);
        var length = start[6] == 1 ? reader.ReadUInt16() : reader.ReadUInt32();
        var header = length <= LongestHeader
            ? new byte[length]
            : throw FileFaults.Damaged(place, $"its NumPy header claims {length} bytes");
        stream.ReadExactly(header);
        return Encoding.UTF8.GetString(header);
    }

    private static string[] ReadStrings(Stream stream, ElementType type, double count, long trustedBytes, string place)
    {
        var width = type.Size * (type.Kind == 'U' ? 4.0 : 1);
        var bytes = (byte[])new ElementType('u', 1).Read(stream, count * width, trustedBytes, place);
        var encoding = type.Kind == 'U' ? new UTF32Encoding(type.BigEndian, false) : Encoding.UTF8;
        var strings = new string[(int)count];
        for (var i = 0; i < strings.Length; i++)
        {
            strings[i] = encoding.GetString(bytes, i * (int)width, (int)width).TrimEnd('\0');
        }

        return strings;
    }

    private static int Length(string digits, string place) =>
        int.TryParse(digits, CultureInfo.InvariantCulture, out var length)
            ? length
            : throw FileFaults.Damaged(place, "its header promises more values than any array can hold");

    [GeneratedRegex("""['"]descr['"]\s*:\s*['"]([<>|=]?)([A-Za-z])([0-9]+)(?:\[(\w+)\])?['"]""")]
    private static partial Regex TypePattern();

    [GeneratedRegex("""['"]shape['"]\s*:\s*\((?>\s*([0-9]+)L?\s*,?)*\s*\)""")]
    private static partial Regex ShapePattern();

    [GeneratedRegex("""['"]fortran_order['"]\s*:\s*(True|False)""")]
    private static partial Regex OrderPattern();

    private sealed record Header(ElementType Type, string Unit, int[] Shape, bool IsFortran)
    {
        public double Count => Shape.Aggregate(1.0, (product, length) => product * length);

        /// <summary>The numbers that the values consist of.</summary>
        public ElementType Stored => Type.Kind switch
        {
            'b' => Type with { Kind = 'u' },
            'c' => Type with { Kind = 'f', Size = Type.Size / 2 },
            'M' or 'm' when SecondsPerTick is not null && Type.Size == 8 => Type with { Kind = 'i' },
            _ => Type,
        };

        /// <summary>For datetime64 and timedelta64, which are read as seconds.</summary>
        public double? SecondsPerTick => Type.Kind is 'M' or 'm' ? SecondsIn(Unit) : null;

        public string? Obstacle => Type switch
        {
            { Kind: 'U' or 'S', Size: > 0 } => null,
            _ when Stored.IsKnown => null,
            { Kind: 'f' or 'c' } => "of extended precision",
            { Kind: 'M' or 'm' } => $"of times in the unit {Quoted.Text(Unit)}",
            _ => "made of Python objects or records",
        };

        public static Header Parse(string text, string place)
        {
            var (type, shapeText) = (TypePattern().Match(text), ShapePattern().Match(text));
            var order = OrderPattern().Match(text);
            if (!shapeText.Success || !order.Success)
            {
                throw FileFaults.Damaged(place, "its NumPy header cannot be understood");
            }

            int[] shape = [.. shapeText.Groups[1].Captures.Select(axis => Length(axis.Value, place))];
            var element = type.Success
                ? new ElementType(
                    type.Groups[2].Value[0], Length(type.Groups[3].Value, place), type.Groups[1].Value == ">")
                : default;
            return shape.Length <= MostAxes
                ? new Header(element, type.Groups[4].Value, shape, order.Groups[1].Value == "True")
                : throw new InputException($"{place}: its array has more than {MostAxes} axes. Reshape it.");
        }
    }
}
