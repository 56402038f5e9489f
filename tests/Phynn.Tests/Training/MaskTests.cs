using Phynn.Data;
using Phynn.Network;
using Phynn.Numerics;
using Phynn.Tests.Numerics;

namespace Phynn.Tests.Training;

public class MaskTests
{
    private const int Stored = 100;

    private static readonly AdamStep FirstStep = new(Rate: 0.01f, Decay: 0.5f, Count: 1);

    public static TheoryData<int, int, int, int, double, bool> Shapes()
    {
        var shapes = new TheoryData<int, int, int, int, double, bool>();
        foreach (var bits in Operands.Widths.Select(width => (int)width))
        {
            foreach (var density in new[] { 0.15, 1 })
            {
                shapes.Add(bits, 1, 9, 1, density, false);
                shapes.Add(bits, 23, 37, 17, density, true);
                shapes.Add(bits, 101, 431, 67, density, true);
                shapes.Add(bits, 64, 416, 80, density, false);
            }

            shapes.Add(bits, 3, 1, 2, 1, false);
            shapes.Add(bits, 19, 21, 7, 0, true);
        }

        return shapes;
    }

    [Theory]
    [MemberData(nameof(Shapes))]
    public void The_drive_and_the_update_match_float64(
        int bits, int rows, int features, int count, double density, bool bytes)
    {
        using var workers = new Workers(1, (VectorWidth)bits);
        var trial = new Trial(rows, features, Random(features, density, bytes), workers);

        // A full batch first, whose leftovers must not reach the shorter one.
        trial.Load(Trial.Capacity);
        trial.Mask.Encode(trial.Batch, trial.Drive);
        trial.Load(count);

        trial.AssertMatchesFloat64();
    }

    [Fact]
    public void A_batch_without_zeros_fits_where_sparse_ones_were_expected()
    {
        using var workers = new Workers(1);
        var trial = new Trial(20, 417, Random(417, 0.1, bytes: false), workers);

        trial.Examples = Random(417, 1, bytes: true);
        trial.Load(Trial.Capacity);

        trial.AssertMatchesFloat64();
    }

    [Fact]
    public void A_column_far_from_zero_keeps_its_digits_among_sparse_ones()
    {
        var values = new float[Stored * 10];
        for (var i = 0; i < Stored; i++)
        {
            values[i * 10] = 1e7f + i;
        }

        using var workers = new Workers(1);
        var trial = new Trial(5, 10, new Examples(values, Stored, 10), workers, firstOffset: 1e7f + 30);
        trial.Load(20);

        trial.AssertMatchesFloat64();
    }

    [Theory]
    [InlineData(0.15, true)]
    [InlineData(1, true)]
    [InlineData(1, false)]
    public void An_augmented_example_depends_on_its_index_and_not_on_its_place(double density, bool bytes)
    {
        using var workers = new Workers(2);
        var trial = new Trial(18, 63, Random(63, density, bytes), workers);
        trial.Augmentation = new Augmentation(new AugmentationSettings(Shift: 1, Rotate: 20), new ImageShape(1, 7, 9));
        trial.Load(21);

        trial.AssertMatchesFloat64();
    }

    [Theory]
    [InlineData(0.15)]
    [InlineData(1)]
    public void The_bits_do_not_depend_on_the_threads(double density)
    {
        float[] Train(int threads)
        {
            using var workers = new Workers(threads);
            var trial = new Trial(150, 431, Random(431, density, bytes: true), workers);
            for (var step = 1; step <= 3; step++)
            {
                trial.Step(step);
            }

            return trial.Read(MaskPart.Weights);
        }

        Assert.Equal(Train(1), Train(2));
        Assert.Equal(Train(1), Train(5));
    }

    [Theory]
    [InlineData(0.15)]
    [InlineData(1)]
    public void A_batch_allocates_nothing(double density)
    {
        using var workers = new Workers(1);
        var trial = new Trial(40, 50, Random(50, density, bytes: true), workers);
        trial.Step(1);

        var before = GC.GetAllocatedBytesForCurrentThread();
        trial.Step(2);

        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    [Fact]
    public void Each_part_reads_back_as_it_was_written()
    {
        using var workers = new Workers(2);
        var mask = new Mask(83, 7, workers);
        foreach (var part in Enum.GetValues<MaskPart>())
        {
            mask.Write(part, Operands.Values(83 * 7, (int)part));
        }

        foreach (var part in Enum.GetValues<MaskPart>())
        {
            var values = new float[83 * 7];
            mask.Read(part, values);
            Assert.Equal(Operands.Values(83 * 7, (int)part), values);
        }
    }

    [Fact]
    public void Arrays_of_the_wrong_shape_are_refused()
    {
        using var workers = new Workers(1);
        var trial = new Trial(20, 9, Random(9, 1, bytes: true), workers);
        trial.Load(17);

        Assert.Throws<ArgumentException>(() => trial.Mask.Encode(trial.Batch, new LaneArray(16, 20)));
        Assert.Throws<ArgumentException>(() => trial.Mask.Encode(trial.Batch, new LaneArray(17, 19)));
        Assert.Throws<ArgumentException>(() => new Mask(20, 10, workers).Encode(trial.Batch, trial.Drive));
        Assert.ThrowsAny<ArgumentException>(() => trial.Mask.Write(MaskPart.Weights, new float[179]));
        Assert.ThrowsAny<ArgumentException>(() => trial.Batch.Load(trial.Examples, new int[81], null, default));
    }

    private static Examples Random(int features, double density, bool bytes)
    {
        var random = new Random(features);
        var values = Enumerable.Range(0, Stored * features)
            .Select(_ => random.NextDouble() < density ? random.Next(1, 256) : 0);
        Array array = bytes ? values.Select(v => (byte)v).ToArray() : values.Select(v => v * -0.7f).ToArray();
        return new Examples(array, Stored, features);
    }

    private sealed class Trial
    {
        public const int Capacity = 80;

        private static readonly RandomStream Stream = RandomStream.For(3, "augment");
        private static readonly int[] Order = [.. Enumerable.Range(0, Stored).Select(i => ((7 * i) + 3) % Stored)];

        private readonly int rows;
        private readonly int features;
        private readonly Scaling scaling;

        public Trial(int rows, int features, Examples examples, Workers workers, float firstOffset = 0)
        {
            (this.rows, this.features, Examples) = (rows, features, examples);
            scaling = new Scaling(
                [firstOffset, .. Operands.Values(features - 1, 1).Select(v => 50 * v)],
                [.. Operands.Values(features, 2).Select(v => (2 + v) / 500)]);
            Batch = new InputBatch(Capacity, scaling, workers);
            Batch.Expect(examples);
            Mask = new Mask(rows, features, workers);
            Mask.Write(MaskPart.Weights, Operands.Values(rows * features, 3));
            Drive = new LaneArray(Capacity, rows);
        }

        public Examples Examples { get; set; }

        public Augmentation? Augmentation { get; set; }

        public InputBatch Batch { get; }

        public Mask Mask { get; }

        public LaneArray Drive { get; }

        public void Load(int count) => Batch.Load(Examples, Order.AsSpan(^count), Augmentation, Stream);

        public void Step(int number)
        {
            Load(Capacity - number);
            Mask.Encode(Batch, Drive);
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

            Mask.Encode(Batch, Drive);

            Near.Equal(
                Operands.Table(lanes, rows, (i, k) =>
                    i < count ? Operands.Sum(features, j => w[(k * features) + j] * x[i][j]) : 0),
                Operands.Table(lanes, rows, (i, k) => Drive[i, k]),
                1e-4,
                "drive");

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
            Near.Equal(gradient, found, 2e-5, "gradient");
            Near.Equal(gradient.Select(d => d * d / 1000), Read(MaskPart.SecondMoment), 1e-6, "second moment");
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
}
