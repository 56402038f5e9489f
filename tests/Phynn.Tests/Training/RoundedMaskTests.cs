using Phynn.Data;
using Phynn.Network;
using Phynn.Numerics;
using Phynn.Tests.Numerics;
using static Phynn.Tests.Training.MaskTrial;

namespace Phynn.Tests.Training;

/// <summary>A mask that learns from bytes by 16-bit products.</summary>
public class RoundedMaskTests
{
    private static readonly Workers OneThread = new(1);

    [Theory]
    [InlineData(128)]
    [InlineData(256)]
    [InlineData(512)]
    public void The_drive_and_the_update_match_float64_for_every_width_of_panel(int bits)
    {
        using var workers = new Workers(1, (VectorWidth)bits);
        var random = new Random(bits);
        int[] counts = [1, 2, 33, 63, 64, 65, 66, 127, Capacity];
        int[] lengths = [1, 15, 16, 127, 128, 129, 143, 256, 301];
        for (var vectors = 1; vectors <= 15; vectors++)
        {
            var rows = (vectors * workers.Width.Length()) - random.Next(workers.Width.Length());
            var (features, density) = (lengths[vectors % lengths.Length], vectors % 2 == 0 ? 1 : 0.15);
            var trial = new MaskTrial(rows, features, Random(features, density, bytes: true), workers, rounds: true);

            // A full batch first, whose leftovers must not reach the shorter one.
            trial.Load(Capacity);
            trial.Mask.Encode(trial.Batch, trial.Drive, toLearn: true);
            trial.Load(counts[(vectors + (bits / 64)) % counts.Length]);

            trial.AssertMatchesFloat64();
        }
    }

    [Fact]
    public void An_augmented_batch_is_paired_as_it_was_warped()
    {
        using var workers = new Workers(2);
        var trial = new MaskTrial(18, 143, Random(143, 0.3, bytes: true), workers, rounds: true);
        trial.Augmentation = new Augmentation(new AugmentationSettings(Shift: 1), new ImageShape(1, 11, 13));
        trial.Load(41);

        trial.AssertMatchesFloat64();
    }

    [Theory]
    [InlineData(1e-25f)]
    [InlineData(-1)]
    [InlineData(1e25f)]
    public void The_largest_bytes_and_equal_weights_of_any_size_do_not_overflow(float weight)
    {
        var (mask, batch, drive) = White(offset: 0, weight);

        mask.Encode(batch, drive, toLearn: true);
        Near.Equal(300 * 255, drive[Capacity - 1, 2] / weight, 0.1);

        drive.Values.Span.Fill(0.5f);
        Near.Equal(Capacity * 255 * 0.5, GradientOf(mask, batch, drive)[^1], 0.1);
    }

    [Fact]
    public void A_pixel_that_never_changes_gets_no_gradient_from_rounding()
    {
        var (mask, batch, drive) = White(offset: 255, weight: 1);
        Operands.Values(drive.Values.Length, 1).CopyTo(drive.Values.Span);

        Assert.All(GradientOf(mask, batch, drive), gradient => Assert.Equal(0, gradient));
    }

    [Theory]
    [InlineData(float.NaN)]
    [InlineData(float.PositiveInfinity)]
    public void A_weight_that_is_not_finite_spoils_the_drive_of_its_row_alone(float weight)
    {
        var (mask, batch, drive) = White(offset: 0, weight: 1);
        mask.Write(MaskPart.Weights, [.. Enumerable.Range(0, 3 * 300).Select(i => i == 300 + 130 ? weight : 1)]);

        mask.Encode(batch, drive, toLearn: true);

        Assert.Equal([true, false, true], Enumerable.Range(0, 3).Select(row => float.IsFinite(drive[7, row])));
    }

    [Fact]
    public void A_score_comes_from_the_very_drive_of_a_mask_that_never_rounds()
    {
        using var workers = new Workers(1);
        float[] DriveOf(bool rounds)
        {
            var trial = new MaskTrial(101, 301, Random(301, 0.3, bytes: true), workers, rounds: true);
            var mask = new Mask(101, 301, workers, rounds);
            mask.Write(MaskPart.Weights, trial.Read(MaskPart.Weights));
            trial.Load(Capacity);
            mask.Encode(trial.Batch, trial.Drive);
            return trial.Drive.Values.Span.ToArray();
        }

        Assert.Equal(DriveOf(rounds: false), DriveOf(rounds: true));
    }

    [Fact]
    public void Floats_and_features_with_their_own_scales_are_never_rounded()
    {
        float[] ones = [.. Enumerable.Repeat(1f, 200)];
        var bytes = Random(200, 1, bytes: true);

        Assert.Equal(System.Runtime.Intrinsics.X86.Avx2.IsSupported, PairedInputs.Suit(bytes, new(ones, ones), 112));
        Assert.False(PairedInputs.Suit(Random(200, 1, bytes: false), new(ones, ones), 112));
        Assert.False(PairedInputs.Suit(bytes, new(ones, [.. ones[1..], 2]), 112));
        Assert.False(PairedInputs.Suit(bytes, new(ones, ones), Capacity + 16));
    }

    // Three rows of equal weights, and a full batch of 300 white pixels.
    private static (Mask Mask, InputBatch Batch, LaneArray Drive) White(float offset, float weight)
    {
        var scaling = new Scaling([.. Enumerable.Repeat(offset, 300)], [.. Enumerable.Repeat(1f, 300)]);
        var (mask, batch) = (new Mask(3, 300, OneThread, rounds: true), new InputBatch(Capacity, scaling, OneThread));
        mask.Write(MaskPart.Weights, [.. Enumerable.Repeat(weight, 3 * 300)]);
        batch.Load(new Examples(Enumerable.Repeat((byte)255, 300).ToArray(), 1, 300), new int[Capacity], null, default);
        return (mask, batch, new LaneArray(Capacity, 3));
    }

    private static float[] GradientOf(Mask mask, InputBatch batch, LaneArray driveGradient)
    {
        var moment = new float[3 * 300];
        mask.Update(batch, driveGradient, new AdamStep(Rate: 0, Decay: 0, Count: 1));
        mask.Read(MaskPart.FirstMoment, moment);
        return [.. moment.Select(m => 10 * m)];
    }
}
