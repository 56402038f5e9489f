using Phynn.Data;
using Phynn.Network;
using Phynn.Numerics;
using Phynn.Tests.Numerics;

namespace Phynn.Tests.Training;

/// <summary>A mask and a batch of made-up examples, with the same products in float64.</summary>
internal sealed class MaskTrial
{
    public const int Stored = 150;
    public const int Capacity = 128;

    private static readonly AdamStep FirstStep = new(Rate: 0.01f, Decay: 0.5f, Count: 1);
    private static readonly RandomStream Stream = RandomStream.For(3, "augment");
    private static readonly int[] Order = [.. Enumerable.Range(0, Stored).Select(i => ((7 * i) + 3) % Stored)];

    private readonly int rows;
    private readonly int features;
    private readonly bool rounds;
    private readonly Scaling scaling;

    public MaskTrial(
        int rows, int features, Examples examples, Workers workers, float firstOffset = 0, bool rounds = false)
    {
        (this.rows, this.features, this.rounds, Examples) = (rows, features, rounds, examples);
        scaling = new Scaling(
            [firstOffset, .. Operands.Values(features - 1, 1).Select(v => 50 * v)],
            [.. Operands.Values(features, 2).Select(v => (2 + (rounds ? 0 : v)) / 500)]);
        Batch = new InputBatch(Capacity, scaling, workers);
        Batch.Expect(examples);
        Mask = new Mask(rows, features, workers, rounds);
        Mask.Write(MaskPart.Weights, Operands.Values(rows * features, 3));
        Drive = new LaneArray(Capacity, rows);
    }

    public Examples Examples { get; set; }

    public Augmentation? Augmentation { get; set; }

    public InputBatch Batch { get; }

    public Mask Mask { get; }

    public LaneArray Drive { get; }

    public static Examples Random(int features, double density, bool bytes)
    {
        var random = new Random(features);
        var values = Enumerable.Range(0, Stored * features)
            .Select(_ => random.NextDouble() < density ? random.Next(1, 256) : 0);
        Array array = bytes ? values.Select(v => (byte)v).ToArray() : values.Select(v => v * -0.7f).ToArray();
        return new Examples(array, Stored, features);
    }

    public void Load(int count) => Batch.Load(Examples, Order.AsSpan(^count), Augmentation, Stream);

    public void Step(int number)
    {
        Load(Capacity - number);
        Mask.Encode(Batch, Drive, toLearn: true);
        Mask.Update(Batch, Drive, FirstStep with { Count = number });
    }

    public float[] Read(MaskPart part)
    {
        var values = new float[rows * features];
        Mask.Read(part, values);
        return values;
    }

    public void AssertMatchesFloat64()
    {
        var count = Batch.Count;
        double[][] x = [.. Order[^count..].Select(Scaled)];
        var w = Read(MaskPart.Weights);
        var lanes = Tile.Pad(count);

        var drive = Operands.Table(lanes, rows, (i, k) =>
            i < count ? Operands.Sum(features, j => w[(k * features) + j] * x[i][j]) : 0);

        // Rounding leaves each weight or gradient, all under 1, with an error of at most 2⁻¹⁶. Inputs are under 1.3.
        double Rounding(int terms) => rounds ? 1.3 * Math.Sqrt(terms) * Math.Pow(2, -15) : 0;

        Mask.Encode(Batch, Drive);
        Near.Equal(drive, Operands.Table(lanes, rows, (i, k) => Drive[i, k]), 1e-4, "drive");
        Mask.Encode(Batch, Drive, toLearn: true);
        Near.Equal(drive, Operands.Table(lanes, rows, (i, k) => Drive[i, k]), 1e-4 + Rounding(features), "lesson");

        var g = Operands.Values(count * rows, 4);
        for (var i = 0; i < count; i++)
        {
            Drive.Write(i, 0, g.AsSpan(i * rows, rows));
        }

        Mask.Update(Batch, Drive, FirstStep);

        // After Adam's first step m = g/10, v = g²/1000, and a weight has moved by the rate against g.
        var gradient =
            Operands.Table(rows, features, (k, j) => Operands.Sum(count, i => g[(i * rows) + k] * x[i][j]));
        var found = Read(MaskPart.FirstMoment).Select(m => 10.0 * m).ToArray();
        Near.Equal(gradient, found, 2e-5 + Rounding(count), "gradient");
        Near.Equal(
            (rounds ? found : gradient).Select(d => d * d / 1000), Read(MaskPart.SecondMoment), 1e-6, "second moment");
        Near.Equal(
            found.Select((d, i) => w[i] - (0.01 * ((0.5 * w[i]) + (d / (Math.Abs(d) + 1e-8))))),
            Read(MaskPart.Weights),
            1e-6,
            "weight");
    }

    private double[] Scaled(int index)
    {
        var raw = new float[features];
        Examples.Read(index, raw);
        Augmentation?.Read(Examples, index, Stream.Fork(index), raw);
        var rounded = raw.Select(value => Examples.IsBytes ? MathF.Floor(value + 0.5f) : value);
        return [.. rounded.Select((value, j) => ((double)value - scaling.Offset[j]) * scaling.Scale[j])];
    }
}
