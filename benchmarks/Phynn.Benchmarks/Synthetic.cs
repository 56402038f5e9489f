using Phynn.Data;

namespace Phynn.Benchmarks;

/// <summary>Made-up data of any size, in which no value is zero, so that no work is skipped.</summary>
internal static class Synthetic
{
    private const int Classes = 10;

    public static Dataset Of(int examples, int features)
    {
        var random = new Random(0);
        var values = new byte[examples * features];
        random.NextBytes(values);
        values.AsSpan().Replace((byte)0, (byte)1);
        int[] labels = [.. Enumerable.Range(0, examples).Select(i => i % Classes)];
        var train = new Examples(values, examples, features, labels);
        return new Dataset
        {
            Schema = new DataSchema
            {
                Task = TaskKind.Classification,
                Features = features,
                Image = new ImageShape(1, 1, features),
                Classes = [.. Enumerable.Range(0, Classes).Select(label => $"{label}")],
            },
            Train = train,
            Test = train.First(100),
        };
    }
}
