using System.IO.Compression;
using Phynn.Data;
using Phynn.Formats;
using Phynn.Formats.Readers;

namespace Phynn.Tests.Formats;

/// <summary>A folder for a test's files, and ways to load them and look at what was read.</summary>
public abstract class DataTest : IDisposable
{
    private protected TemporaryFolder Files { get; } = new();

    public void Dispose()
    {
        Files.Dispose();
        GC.SuppressFinalize(this);
    }

    internal static float[] Row(Examples examples, int index)
    {
        var row = new float[examples.Features];
        examples.Read(index, row);
        return row;
    }

    internal static float[] Values(Examples examples) =>
        [.. Enumerable.Range(0, examples.Count).SelectMany(i => Row(examples, i))];

    internal static string[] Names(Dataset data) => [.. data.Train.Labels!.Select(label => data.Schema.Classes[label])];

    internal static byte[] Gzip(byte[] bytes)
    {
        using var packed = new MemoryStream();
        using (var stream = new GZipStream(packed, CompressionLevel.Fastest))
        {
            stream.Write(bytes);
        }

        return packed.ToArray();
    }

    internal static byte[] IdxBytes(int[] shape, IEnumerable<int> values) =>
    [
        0, 0, 8, (byte)shape.Length,
        .. shape.SelectMany(n => new[] { (byte)(n >> 24), (byte)(n >> 16), (byte)(n >> 8), (byte)n }),
        .. values.Select(value => (byte)value),
    ];

    internal static string Lines(int count, Func<int, FormattableString> line) =>
        string.Concat(Enumerable.Range(0, count).Select(i => FormattableString.Invariant(line(i)) + "\n"));

    internal static void Refused(Func<object> load, params string[] texts)
    {
        var message = Assert.Throws<InputException>(load).Message;
        Assert.All(
            texts, text => Assert.True(message.Contains(text, StringComparison.Ordinal), $"no '{text}' in: {message}"));
    }

    internal static void Noticed(Dataset data, string text) =>
        Assert.Contains(text, string.Join('\n', data.Notices), StringComparison.Ordinal);

    /// <summary>Loads a file as its own test part, so that the training part is the whole file in its order.</summary>
    internal static Dataset Whole(string path, DataOptions? options = null) =>
        Dataset.Load(path, (options ?? new DataOptions()) with { Test = path });

    internal Dataset WholeText(string text, DataOptions? options = null) =>
        Whole(Files.Write("data.csv", text), options);

    internal string WriteArrays(string name, params (string Name, NdArray Array)[] arrays)
    {
        Npz.Write(Files[name], arrays.Select(entry => KeyValuePair.Create(entry.Name, entry.Array)));
        return Files[name];
    }
}
