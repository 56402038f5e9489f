using System.IO.Compression;
using Phynn.Formats.Downloads;
using Phynn.Formats.Tables;
using Phynn.Numerics;

namespace Phynn.Formats.Sources;

/// <summary>A data set that has a name: built in, or downloaded on request.</summary>
internal sealed record NamedData(string Name, string Description)
{
    // The rows that are left out, while a generated series finds its attractor.
    private const int NarmaWarmUp = 200;
    private const int WarmUp = 1000;

    private const double ChannelDecibels = 28;
    private const string Format = "built in";

    public static IReadOnlyList<NamedData> All { get; } =
    [
        new("digits", "1797 handwritten digits of 8x8 pixels (Alpaydin and Kaynak)"),
        new("spirals", "2000 points on two interleaved spirals"),
        new("tight-spirals", "the same with twice the turns, which one layer of the default loop cannot part"),
        new("narma10", "the NARMA10 series, to predict from its inputs"),
        new("mackey-glass", "Mackey and Glass's chaotic series, to forecast"),
        new("lorenz", "the three variables of Lorenz's attractor, to forecast"),
        new("channel", "four symbols, to recover from a nonlinear channel with echoes, at 28 dB"),
        new("mnist", "70,000 handwritten digits of 28x28 pixels (LeCun, Cortes and Burges); a download"),
        new("fashion-mnist", "70,000 images of clothes of 28x28 pixels (Xiao, Rasul and Vollgraf); a download"),
        new("cifar-10", "60,000 colour photographs of 32x32 pixels (Krizhevsky, Nair and Hinton); a download"),
    ];

    public static bool IsBuiltIn(string name) =>
        name is "digits" or "spirals" or "tight-spirals" or "narma10" or "mackey-glass" or "lorenz" or "channel";

    /// <summary>Whether a source is a name. A user's own "mnist" or "lorenz" wins, unless it is a run.</summary>
    /// <param name="source">As it was written.</param>
    /// <param name="path">What it would be as a path.</param>
    public static bool IsName(string source, string path) => IsAlwaysAName(source)
        || (All.Any(data => data.Name == source)
            && (!Path.Exists(path) || File.Exists(Path.Combine(path, "experiment.toml"))));

    public static Source Open(string name, Reading reading)
    {
        if (name == ProgramArrays.Name)
        {
            throw new InputException(
                $"{name}: the data were a program's arrays, which are not kept. "
                + "Give them again, or save them to a file and name that.");
        }

        if (!IsBuiltIn(name))
        {
            return Folder.Open(DataCache.OfUser().Require(name), reading);
        }

        if (Path.Exists(name))
        {
            reading.Note(name, $"this is the built-in data set. Write ./{name} for the file or folder of that name.");
        }

        switch (name)
        {
            case "digits":
                return new Source(Format, Digits);
            case "spirals" or "tight-spirals":
                return new Source(Format, () => Spirals(name, turns: name == "spirals" ? 1.5 : 3));
            case "narma10":
                Suggest(reading, target: reading.IsStream ? "y" : null, window: 50, horizon: 0);
                var narma = GeneratedSeries.Narma10(NarmaWarmUp + 10_000)[(2 * NarmaWarmUp)..];
                return reading.IsStream
                    ? InTwo(name, narma[..(2 * 6000)], 4000, "u", "y")
                    : new Source(Format, () => OfRows(name, narma, "u", "y"));
            case "mackey-glass":
                Suggest(reading, target: null, window: 50, horizon: 1);
                return InTwo(name, GeneratedSeries.MackeyGlass(WarmUp + 6000)[WarmUp..], 4000, "x");
            case "lorenz":
                Suggest(reading, target: reading.IsStream ? null : "x,y,z", window: 10, horizon: 1);
                return InTwo(name, GeneratedSeries.Lorenz(WarmUp + 15_000)[(3 * WarmUp)..], 10_000, "x", "y", "z");
            default:
                Suggest(reading, target: "class", window: 20, horizon: 0);
                return InTwo(name, GeneratedSeries.Channel(110_000, ChannelDecibels), 10_000, "u", "class");
        }
    }

    // A file that has one of the newer names is read as it always was.
    private static bool IsAlwaysAName(string source) =>
        source is "digits" or "spirals" or "narma10" or ProgramArrays.Name;

    // What holds where the user has chosen nothing. Only an experiment that is no stream needs windows.
    private static void Suggest(Reading reading, string? target, int window, int horizon)
    {
        var options = reading.Options with { Target = reading.Options.Target ?? target };
        reading.Options = reading.IsStream
            ? options
            : options with { Window = options.Window ?? window, Horizon = options.Horizon ?? horizon };
    }

    // The first rows are for training, and the rest are the test part.
    private static Source InTwo(string name, float[] rows, int train, params string[] names) =>
        new(Format, () => OfRows(name, rows[..(train * names.Length)], names))
        {
            Test = () => OfRows(name, rows[(train * names.Length)..], names),
        };

    // Each line has 64 pixels and the digit. This is every first run's start-up, so it skips the general reader.
    private static Part Digits()
    {
        const int Count = 1797;
        using var packed = typeof(NamedData).Assembly.GetManifestResourceStream("digits.csv.gz")!;
        using var text = new StreamReader(new GZipStream(packed, CompressionMode.Decompress));
        var (pixels, labels) = (new byte[Count * 64], new float[Count]);
        var (pixel, image, value) = (0, 0, 0);
        foreach (var letter in text.ReadToEnd())
        {
            if (letter == ',')
            {
                pixels[pixel++] = (byte)value;
            }
            else if (letter == '\n')
            {
                labels[image++] = value;
            }

            value = char.IsAsciiDigit(letter) ? (10 * value) + (letter - '0') : 0;
        }

        return new Part("digits")
        {
            Inputs = new NdArray(pixels, Count, 1, 8, 8),
            Targets = Table.Of(new NdArray(labels, Count), "digits", "label"),
            IsImages = true,
        };
    }

    // Two Archimedean spirals, half a turn apart, with noise of a tenth of the gap between them.
    private static Part Spirals(string name, double turns)
    {
        const int Count = 2000;
        var random = RandomStream.For(0, "spirals");
        var (rows, noise) = (new float[3 * Count], 0.03 * (1.5 / turns));
        for (var i = 0; i < Count; i++)
        {
            var along = Math.Sqrt(random.Fork(0).Uniform(i));
            var (radius, angle) = (0.1 + (0.9 * along), Math.PI * ((2 * turns * along) + (i % 2)));
            rows[3 * i] = (float)((radius * Math.Cos(angle)) + (noise * random.Fork(1).Normal(i)));
            rows[(3 * i) + 1] = (float)((radius * Math.Sin(angle)) + (noise * random.Fork(2).Normal(i)));
            rows[(3 * i) + 2] = i % 2;
        }

        return OfRows(name, rows, "x1", "x2", "class");
    }

    private static Part OfRows(string name, float[] rows, params string[] names)
    {
        Column[] columns = [.. names.Select((column, j) => new Column(j, column) { IsNamed = true })];
        var table = new Table(name, rows, rows.Length / names.Length, names.Length, columns) { HasHeader = true };
        return new Part(name) { Table = table };
    }
}
