using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using System.Text.Unicode;
using Phynn.Data;
using Phynn.Formats.Sources;
using Phynn.Formats.Tables;

namespace Phynn.Formats.Readers;

/// <summary>
/// An instrument's answer as IEEE 488.2 frames it: '#', a digit, a length of that many digits, and so many bytes. The
/// query's header may come first. So may a preamble of settings that describe the samples, as in Tektronix's .isf.
/// </summary>
internal sealed partial class IeeeBlock(DataFile file, Reading reading, Dictionary<string, string> preamble) : IReader
{
    private const int LookedAt = 4096;

    // The likeliest first.
    private static readonly string[] Guesses =
        ["int8", "uint8", "int16", "int16be", "uint16", "uint16be", "float32", "float32be", "float64", "float64be"];

    public static bool Matches(DataFile file)
    {
        if (Frame.Of(file) is not { } frame || FileKinds.Unreadable(file.Head) is not null)
        {
            return false;
        }

        // A text may start with a comment such as "#12", so the length must fit, or else the rest must be no text.
        var content = file.Head.AsSpan(frame.Start);
        var codes = content.Length - content.Count((byte)'\t') - content.Count((byte)'\n') - content.Count((byte)'\r')
            - Encoding.UTF8.GetString(content).Count(letter => !char.IsControl(letter) && letter != '\uFFFD');
        var isBinary = content.ContainsAnyInRange<byte>(0, 8) || (codes > content.Length / 4 && !Utf8.IsValid(content));
        return isBinary || (frame.Length > 9 && file.UnpackedLength - frame.Start - frame.Length is >= 0 and <= 2);
    }

    public static Source Open(DataFile file, Reading reading)
    {
        var frame = Frame.Of(file)!;
        using var stream = file.Open();
        stream.ReadExactly(new byte[frame.Start]);
        var length = frame.Length ?? Math.Max(0, file.UnpackedLength - frame.Start - 1);
        var bytes = (byte[])new ElementType('u', 1).Read(stream, length, file.TrustedBytes, file.Path);
        var rest = new byte[3];
        if (rest.AsSpan(0, stream.ReadAtLeast(rest, rest.Length, throwOnEndOfStream: false)).Trim("\r\n"u8).Length > 0)
        {
            throw new InputException($"{file.Path}: more follows its first block. Save each in a file of its own.");
        }

        // Each setting may be abbreviated, as "BYT_N" for "BYT_NR".
        Dictionary<string, string> preamble = [];
        foreach (var setting in Encoding.Latin1.GetString(file.Head, 0, frame.Start).Split(';'))
        {
            if (setting.Split(' ', 2) is [var path, var value])
            {
                var key = path.Split(':')[^1].ToUpperInvariant();
                preamble[key[..Math.Min(key.Length, key.Contains('_') ? key.IndexOf('_') + 2 : 3)]] = value;
            }
        }

        return Source.Of("IEEE 488.2 block", new IeeeBlock(file, reading, preamble).Read(bytes));
    }

    private static ElementType? Type(string name) => TypeName().Match(name) is { Success: true } match
        && int.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture) is var bits
        && new ElementType(name[0], bits / 8, name.EndsWith("be", StringComparison.Ordinal))
            is { IsKnown: true } type
        ? type
        : null;

    private Table Read(byte[] bytes)
    {
        var values = Listed(bytes) ?? Decode(bytes, SampleType(bytes), bytes.Length);
        var (gain, offset, zero) = (Setting("YMU") ?? 1, Setting("YOF") ?? 0, Setting("YZE") ?? 0);
        values = Array.ConvertAll(values, value => ((value - offset) * gain) + zero);
        var table = Table.Of(NdArray.Vector(values), file.Path);
        var interval = reading.Options.SampleInterval ?? (Setting("XIN") > 0 ? Setting("XIN") : null);
        if (interval is null)
        {
            reading.Note(file.Path, "a block tells no times. Set data.sample_interval to give them, in seconds.");
        }

        var start = (Setting("XZE") ?? 0) - ((Setting("PT_O") ?? 0) * (interval ?? 0));
        return table with
        {
            Series = SeriesBounds.One(table.Rows),
            Time = interval is null ? null : Clock.Even(start, interval.Value, table.Rows),
            LineWord = "sample",
        };
    }

    // An instrument that is set to ASCII sends numbers with commas between.
    private double[]? Listed(byte[] bytes)
    {
        if (reading.Options.SampleType is not null || !bytes.Contains((byte)',')
            || bytes.AsSpan().ContainsAnyExcept(SearchValues.Create("0123456789+-.eE, \r\n"u8)))
        {
            return null;
        }

        var cells = Encoding.ASCII.GetString(bytes).TrimEnd(',', '\r', '\n').Split(',');
        return [.. cells.Select((cell, i) => double.TryParse(cell, CultureInfo.InvariantCulture, out var value)
            ? value
            : throw new InputException(
                $"{file.Path}, sample {i + 1}: {Quoted.Text(cell)} is not a number. Correct it."))];
    }

    private ElementType SampleType(byte[] bytes)
    {
        var stated = Setting("BYT_N") is { } size && preamble.TryGetValue("BN_F", out var kind)
            ? (kind == "RP" ? "uint" : kind == "FP" ? "float" : "int") + $"{(int)(8 * size)}"
                + (preamble.GetValueOrDefault("BYT_O") == "LSB" ? "" : "be")
            : null;
        var name = reading.Options.SampleType ?? stated ?? Guess(bytes);
        var type = Type(name) ?? throw new InputException(
            $"{file.Path}: {Quoted.Text(name)} is no type of sample. "
            + $"Set data.sample_type to one of {Quoted.List(Guesses)}.");
        return bytes.Length % type.Size == 0
            ? type
            : throw new InputException(
                $"{file.Path}: its {bytes.Length} bytes are no whole number of {name} samples. "
                + "Check data.sample_type.");
    }

    // Read as the wrong type, a signal jumps about. A later guess must be twice as smooth to win.
    private string Guess(byte[] bytes)
    {
        var (best, least) = (Guesses[0], double.PositiveInfinity);
        foreach (var name in Guesses.Where(name => bytes.Length % Type(name)!.Value.Size == 0))
        {
            var values = Decode(bytes, Type(name)!.Value, Math.Min(bytes.Length, LookedAt));
            var mean = values.DefaultIfEmpty().Average();
            var roughness = values.Zip(values.Skip(1), (a, b) => (a - b) * (a - b)).Sum()
                / values.Sum(value => (value - mean) * (value - mean));
            (best, least) = values.Length >= 32 && roughness < least / 2 ? (name, roughness) : (best, least);
        }

        reading.Note(
            file.Path,
            $"a block does not tell the type of its samples, and {best} was assumed. Set data.sample_type for "
            + "another, such as uint8, int16, int16be or float32.");
        reading.Options = reading.Options with { SampleType = best };
        return best;
    }

    private double[] Decode(byte[] bytes, ElementType type, int length) =>
        new NdArray(type.Read(new MemoryStream(bytes), length / type.Size, length, file.Path)).ToDoubles();

    private double? Setting(string key) =>
        double.TryParse(preamble.GetValueOrDefault(key), CultureInfo.InvariantCulture, out var value)
            && Math.Abs(value) < 1e30 ? value : null;

    [GeneratedRegex("^(?:u?int|float)(8|16|32|64)(?:be|le)?$")]
    private static partial Regex TypeName();

    /// <summary>Where the bytes start, and how many they are. After "#0" they run to a line feed at the end.</summary>
    private sealed record Frame(int Start, long? Length)
    {
        public static Frame? Of(DataFile file)
        {
            var head = file.Head.AsSpan();
            var at = head.IndexOf((byte)'#');
            var isAfterHeader = at > 1 && head[at - 1] is (byte)' ' or (byte)','
                && !head[..at].ContainsAnyExceptInRange<byte>(32, 126);
            if (!(at == 0 || isAfterHeader)
                || head[at..] is not [_, >= (byte)'0' and <= (byte)'9' and var digit, .. var rest]
                || rest.Length < digit - '0')
            {
                return null;
            }

            return digit == '0' ? new Frame(at + 2, null)
                : long.TryParse(rest[..(digit - '0')], NumberStyles.None, CultureInfo.InvariantCulture, out var length)
                    ? new Frame(at + 2 + digit - '0', length)
                : null;
        }
    }
}
