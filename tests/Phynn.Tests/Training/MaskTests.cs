using Phynn.Data;
using Phynn.Network;
using Phynn.Numerics;
using Phynn.Tests.Numerics;
using static Phynn.Tests.Training.MaskTrial;

namespace Phynn.Tests.Training;

public class MaskTests
{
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
        var trial = new MaskTrial(rows, features, Random(features, density, bytes), workers);

        // A full batch first, whose leftovers must not reach the shorter one.
        trial.Load(Capacity);
        trial.Mask.Encode(trial.Batch, trial.Drive);
        trial.Load(count);

        trial.AssertMatchesFloat64();
    }

    [Fact]
    public void A_batch_without_zeros_fits_where_sparse_ones_were_expected()
    {
        using var workers = new Workers(1);
        var trial = new MaskTrial(20, 417, Random(417, 0.1, bytes: false), workers);

        trial.Examples = Random(417, 1, bytes: true);
        trial.Load(Capacity);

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
        var trial = new MaskTrial(5, 10, new Examples(values, Stored, 10), workers, firstOffset: 1e7f + 30);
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
        var trial = new MaskTrial(18, 63, Random(63, density, bytes), workers);
        trial.Augmentation = new Augmentation(new AugmentationSettings(Shift: 1, Rotate: 20), new ImageShape(1, 7, 9));
        trial.Load(21);

        trial.AssertMatchesFloat64();
    }

    [Theory]
    [InlineData(0.15, false)]
    [InlineData(1, false)]
    [InlineData(0.15, true)]
    public void The_bits_do_not_depend_on_the_threads(double density, bool rounds)
    {
        float[] Train(int threads)
        {
            using var workers = new Workers(threads);
            var trial = new MaskTrial(150, 431, Random(431, density, bytes: true), workers, rounds: rounds);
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
    [InlineData(0.15, false)]
    [InlineData(1, false)]
    [InlineData(0.15, true)]
    public void A_batch_allocates_nothing(double density, bool rounds)
    {
        using var workers = new Workers(1);
        var trial = new MaskTrial(40, 50, Random(50, density, bytes: true), workers, rounds: rounds);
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
        var trial = new MaskTrial(20, 9, Random(9, 1, bytes: true), workers);
        trial.Load(17);

        Assert.Throws<ArgumentException>(() => trial.Mask.Encode(trial.Batch, new LaneArray(16, 20)));
        Assert.Throws<ArgumentException>(() => trial.Mask.Encode(trial.Batch, new LaneArray(17, 19)));
        Assert.Throws<ArgumentException>(() => new Mask(20, 10, workers).Encode(trial.Batch, trial.Drive));
        Assert.ThrowsAny<ArgumentException>(() => trial.Mask.Write(MaskPart.Weights, new float[179]));
        Assert.ThrowsAny<ArgumentException>(
            () => trial.Batch.Load(trial.Examples, new int[Capacity + 1], null, default));
    }
}
