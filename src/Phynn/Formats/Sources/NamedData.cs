using System.IO.Compression;
using Phynn.Formats.Downloads;
using Phynn.Formats.Tables;
using Phynn.Numerics;

namespace Phynn.Formats.Sources;

/// <summary>A data set that has a name: built in, or downloaded on request.</summary>
internal sealed record NamedData(string Name, string Description)
{
    private const int NarmaWindow = 50;

    public static IReadOnlyList<NamedData> All { get; } =
    [
        new("digits", "1797 handwritten digits of 8x8 pixels (Alpaydin and Kaynak)"),
        new("spirals", "2000 points on two interleaved spirals"),
        new("narma10", "10,000 steps of the NARMA10 series, to predict from its inputs"),
        new("mnist", "70,000 handwritten digits of 28x28 pixels (LeCun, Cortes and Burges); a download"),
        new("fashion-mnist", "70,000 images of clothes of 28x28 pixels (Xiao, Rasul and Vollgraf); a download"),
        new("cifar-10", "60,000 colour photographs of 32x32 pixels (Krizhevsky, Nair and Hinton); a download"),
    ];

    public static bool IsBuiltIn(string name) => name is "digits" or "spirals" or "narma10";

    /// <summary>Whether a source is a name. A user's own "mnist" wins over the download, unless it is a run.</summary>
    /// <param name="source">As it was written.</param>
    /// <param name="path">What it would be as a path.</param>
    public static bool IsName(string source, string path) => IsBuiltIn(source) || source == ProgramArrays.Name
        || (All.Any(data => data.Name == source)
            && (!Path.Exists(path) || File.Exists(Path.Combine(path, "experiment.toml"))));

    public static Source Open(string name, Reading reading)
    {
        if (name == ProgramArrays.Name)
        {
            throw new InputException(
                $"{name}: the data were a program's arrays, which are not kept. "
                + "Give them again with Dataset.FromArrays, or save them to a file and name that.");
        }

        if (!IsBuiltIn(name))
        {
            return Folder.Open(DataCache.OfUser().Require(name), reading);
        }

        if (File.Exists(name) || Directory.Exists(name))
        {
            reading.Note(name, $"this is the built-in data set. Write ./{name} for the file or folder of that name.");
        }

        if (name == "narma10")
        {
            var options = reading.Options;
            reading.Options = options with { Window = options.Window ?? NarmaWindow, Horizon = options.Horizon ?? 0 };
        }

        return new Source("built in", name switch { "digits" => Digits, "spirals" => Spirals, _ => Narma10 });
    }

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

    // Two Archimedean spirals of one and a half turns, half a turn apart, with a little noise.
    private static Part Spirals()
    {
        const int Count = 2000;
        var random = RandomStream.For(0, "spirals");
        var rows = new float[3 * Count];
        for (var i = 0; i < Count; i++)
        {
            var along = Math.Sqrt(random.Fork(0).Uniform(i));
            var (radius, angle) = (0.1 + (0.9 * along), Math.PI * ((3 * along) + (i % 2)));
            rows[3 * i] = (float)((radius * Math.Cos(angle)) + (0.03 * random.Fork(1).Normal(i)));
            rows[(3 * i) + 1] = (float)((radius * Math.Sin(angle)) + (0.03 * random.Fork(2).Normal(i)));
            rows[(3 * i) + 2] = i % 2;
        }

        return OfRows("spirals", rows, "x1", "x2", "class");
    }

    // y(t+1) = 0.3 y(t) + 0.05 y(t) Σ y(t−i) + 1.5 u(t−9) u(t) + 0.1, for i from 0 to 9. A row is u(t), y(t+1).
    private static Part Narma10()
    {
        const int Count = 10_000;
        const int WarmUp = 200;
        var random = RandomStream.For(0, "narma10");
        float Input(int t) => (float)(0.5 * random.Uniform(t));
        var y = new double[WarmUp + Count + 1];
        var rows = new float[2 * Count];
        for (var t = 9; t < WarmUp + Count; t++)
        {
            y[t + 1] = (0.3 * y[t]) + (0.05 * y[t] * y[(t - 9)..(t + 1)].Sum()) + (1.5 * Input(t - 9) * Input(t)) + 0.1;
            if (t >= WarmUp)
            {
                (rows[2 * (t - WarmUp)], rows[(2 * (t - WarmUp)) + 1]) = (Input(t), (float)y[t + 1]);
            }
        }

        return OfRows("narma10", rows, "u", "y");
    }

    private static Part OfRows(string name, float[] rows, params string[] names)
    {
        Column[] columns = [.. names.Select((column, j) => new Column(j, column) { IsNamed = true })];
        var table = new Table(name, rows, rows.Length / names.Length, names.Length, columns) { HasHeader = true };
        return new Part(name) { Table = table };
    }
}
