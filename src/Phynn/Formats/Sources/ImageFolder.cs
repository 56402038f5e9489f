using System.Collections.Concurrent;
using Phynn.Data;
using Phynn.Formats.Readers;

namespace Phynn.Formats.Sources;

/// <summary>
/// Reads a folder with a folder of images for each class, or a plain folder of images without classes.
/// </summary>
internal static class ImageFolder
{
    public const string Format = "image files";

    private const int SampledImages = 1000;
    private const int LargestDefaultPixels = 128 * 128;
    private const int ShrunkSide = 64;

    private static readonly HashSet<string> Endings =
        new(
            [".png", ".jpg", ".jpeg", ".bmp", ".gif", ".tif", ".tiff", ".webp", ".pgm"],
            StringComparer.OrdinalIgnoreCase);

    public static bool HasImageName(string path) => Endings.Contains(Path.GetExtension(path));

    public static Part Read(string folder, Reading reading)
    {
        var classes = Folder.Subfolders(folder);
        List<string> others = [];
        List<(string Path, string Class, double Rank)> images = [];
        foreach (var inner in classes.Length == 0 ? [folder] : classes)
        {
            var files = Folder.Files(inner, deep: true).ToLookup(IsImage);
            var (count, name) = (files[true].Count(), Path.GetFileName(inner));
            images.AddRange(files[true].Select((path, i) => (path, name, (i + 0.5) / count)));
            others.AddRange(count == 0 && classes.Length > 0 ? [inner] : files[false]);
        }

        others.AddRange(classes.Length > 0 ? Folder.Files(folder) : []);
        if (images.Count == 0)
        {
            throw new InputException(
                $"{folder}: no data were found in this folder. "
                + "Name a file, or a folder of recordings, IDX files, CIFAR-10 batches or a folder of images for each "
                + "class.");
        }

        if (others.Count > 0)
        {
            var names = Quoted.List(others.Select(path => Path.GetRelativePath(folder, path)), 3);
            reading.Note(folder, $"skipped what is not an image of a class: {names}.");
        }

        // The classes take turns, so that the first examples are a fair sample.
        images = [.. images.OrderBy(image => image.Rank)];
        string[] paths = [.. images.Select(image => image.Path)];
        var labels = classes.Length == 0 ? null : images.Select(image => image.Class).ToArray();
        return Part.OfImages(folder, Decode(paths, folder, reading), labels) with
        {
            Names =
                [.. paths.Select(path => Path.GetRelativePath(folder, path).Replace(Path.DirectorySeparatorChar, '/'))],
        };
    }

    /// <summary>The images as [image][channel][row][column], all in one shape.</summary>
    public static NdArray Decode(string[] paths, string place, Reading reading)
    {
        var shape = reading.Schema is { } schema
            ? schema.Image
                ?? throw new InputException($"{place}: it holds images, and the training data were not images.")
            : ImageShapes.Given(reading.Options) ?? UsualShape(paths);
        if (shape.Channels is not (1 or 3))
        {
            throw new InputException(
                $"{place}: image files have 1 or 3 channels, not {shape.Channels}. Check data.image.");
        }

        var length = MemoryLimit.RequireArray(
            (double)paths.Length * shape.Size, 1, place, "Set data.image to a smaller size, such as 3x32x32.");
        var pixels = GC.AllocateUninitializedArray<byte>(length);
        var (resized, recoloured, deep) = (0, 0, 0);
        var faults = new ConcurrentDictionary<long, InputException>();
        var threads = new ParallelOptions { MaxDegreeOfParallelism = Environment.ProcessorCount };
        var loop = Parallel.For(0, paths.Length, threads, (i, state) =>
        {
            try
            {
                var image = ImageFile.Open(paths[i]);
                image.Read(shape, pixels.AsSpan(i * shape.Size, shape.Size));
                Interlocked.Add(ref resized, image.Shape with { Channels = shape.Channels } == shape ? 0 : 1);
                Interlocked.Add(ref recoloured, image.Shape.Channels == shape.Channels ? 0 : 1);
                Interlocked.Add(ref deep, image.IsDeep ? 1 : 0);
            }
            catch (InputException error)
            {
                faults[i] = error;
                state.Break();
            }
        });
        if (loop.LowestBreakIteration is { } first)
        {
            throw faults[first];
        }

        Tell(resized, $"resized to {shape.Height}x{shape.Width}. Set data.image for another size");
        Tell(recoloured, shape.Channels == 1 ? "turned from colour to grey" : "turned from grey to colour");
        Tell(deep, "cut from 16 bits to 8. Save them as .npy to keep all");
        return new NdArray(pixels, paths.Length, shape.Channels, shape.Height, shape.Width);

        void Tell(int count, string change)
        {
            if (count > 0)
            {
                reading.Note(place, $"{count} of {Quoted.Count(paths.Length, "image")} {change}.");
            }
        }
    }

    // A file with an image's name must be one, so that a damaged image is refused and not skipped.
    private static bool IsImage(string path) => HasImageName(path)
        || FileFaults.Guard(path, () =>
        {
            using var file = FileFaults.OpenRead(path);
            var head = new byte[16];
            return ImageFile.Matches(head.AsSpan(0, file.ReadAtLeast(head, head.Length, throwOnEndOfStream: false)));
        });

    private static ImageShape UsualShape(string[] paths)
    {
        ImageShape[] shapes = [.. paths.Take(SampledImages).Select(path => ImageFile.Open(path).Shape)];
        var (height, width) = shapes.CountBy(shape => (shape.Height, shape.Width)).MaxBy(size => size.Value).Key;
        var scale = height * width > LargestDefaultPixels ? (double)ShrunkSide / Math.Max(height, width) : 1;
        int Scaled(int side) => Math.Max(1, (int)Math.Round(side * scale));
        return new ImageShape(shapes.Max(shape => shape.Channels), Scaled(height), Scaled(width));
    }
}
