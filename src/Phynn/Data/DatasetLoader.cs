using System.Globalization;
using System.IO.Compression;
using Phynn.Numerics;

namespace Phynn.Data;

/// <summary>Reads the embedded digits or a folder of IDX files, and splits them.</summary>
internal static class DatasetLoader
{
    public static Dataset Load(string source, DataOptions options)
    {
        OptionLimits.Check(options);
        Examples train, test;
        Examples? validation = null;
        var image = new ImageShape(1, 8, 8);
        if (source == "digits")
        {
            (train, test) = Split.Stratified(Digits(), options.TestFraction, RandomStream.For(options.SplitSeed, "test"));
        }
        else if (Directory.Exists(source))
        {
            NdArray Read(string pattern) => FileFaults.Guard(
                source, () => Idx.Read(new DataFile(Directory.GetFiles(source, pattern).FirstOrDefault() ?? pattern)));
            Examples Part(NdArray images, NdArray labels) => new(
                images.Values, labels.Length, images.Length / labels.Length, [.. labels.ToLongs().Select(l => (int)l)]);
            var pending = Task.Run(() => Part(Read("t10k-images*"), Read("t10k-labels*")));
            var pixels = Read("train-images*");
            image = new ImageShape(1, pixels.Shape[1], pixels.Shape[2]);
            (train, test) = (Part(pixels, Read("train-labels*")), pending.GetAwaiter().GetResult());
        }
        else
        {
            throw FileFaults.NotFound(source, ["digits"]);
        }

        var schema = new DataSchema
        {
            Task = TaskKind.Classification,
            Features = image.Size,
            Image = image,
            TargetNames = ["label"],
            Classes = [.. Enumerable.Range(0, train.Labels!.Max() + 1).Select(label => $"{label}")],
        };
        if (options.Validation > 0)
        {
            (train, validation) = Split.Stratified(train, options.Validation, RandomStream.For(options.SplitSeed, "validation"));
        }

        return new Dataset
        {
            Source = source,
            Options = options,
            Schema = schema,
            Train = train.First(options.TrainLimit),
            Validation = validation,
            Test = test.First(options.TestLimit),
        };
    }

    private static Examples Digits()
    {
        using var packed = typeof(Dataset).Assembly.GetManifestResourceStream("digits.csv.gz")!;
        using var text = new StreamReader(new GZipStream(packed, CompressionMode.Decompress));
        var rows = text.ReadToEnd().Split('\n', StringSplitOptions.RemoveEmptyEntries)
            .Select(line => Array.ConvertAll(line.Split(','), cell => byte.Parse(cell, CultureInfo.InvariantCulture))).ToArray();
        return new Examples(rows.SelectMany(row => row[..64]).ToArray(), rows.Length, 64, [.. rows.Select(row => (int)row[64])]);
    }
}
