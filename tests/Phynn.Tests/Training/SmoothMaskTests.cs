using Phynn.Data;
using Phynn.Network;
using Phynn.Numerics;

namespace Phynn.Tests.Training;

public class SmoothMaskTests
{
    [Fact]
    public void Its_weights_covary_as_the_pixels_of_a_bilinear_enlargement_overlap()
    {
        const int rows = 20_000;
        var image = new ImageShape(2, 4, 5);
        var mask = new float[rows * image.Size];

        SmoothMask.Fill(mask, image, RandomStream.For(0, "test"));

        // Along an axis a pixel spreads as ¼, ¾, ¾, ¼. Neighbours overlap by ⅜, of a square of 5/4.
        double Covariance(int a, int b) => mask.Chunk(image.Size).Average(row => (double)row[a] * row[b]);
        const int inner = 6;
        Near.Equal(
            [1, 0.3, 0.3, 0.09, 0, 0],
            new[] { 0, 1, 5, 6, 2, 20 }.Select(offset => Covariance(inner, inner + offset)),
            0.03);
    }

    [Fact]
    public void A_model_knows_that_it_started_from_one()
    {
        var experiment = Experiment.Load().With("method", "elm").With("epochs", 1).With("checks", false)
            .With("train_limit", 32).With("test_limit", 16).With("mask_spread", 0.1);
        var data = experiment.LoadData();

        var (smooth, plain) = (experiment.With("smooth_mask", true).Train(data).Model, experiment.Train(data).Model);

        Assert.Equal(smooth.StartWeights().Mask, smooth.Weights.Mask);
        Assert.NotEqual(plain.Weights.Mask, smooth.Weights.Mask);
    }

    [Fact]
    public void An_automatic_spread_gives_the_drive_that_was_asked_for()
    {
        var experiment = Experiment.Load().With("smooth_mask", true).With("drive_spread", 0.3).With("method", "elm");
        using var workers = new Workers(1);
        var job = experiment.Job(experiment.LoadData()).Resolved(workers);
        var (weights, x) = (job.StartWeights(), new float[job.Train.Features]);

        var squares = Enumerable.Range(0, 200).Average(example =>
        {
            job.Train.Read(example, x);
            return weights.Drive(job.Architecture, x).Average(drive => drive * drive);
        });

        Near.Equal(0.3, Math.Sqrt(squares), 0.025);
    }

    [Fact]
    public void Data_that_are_no_images_are_refused_before_any_run()
    {
        var experiment = Experiment.Load().With("smooth_mask", true);

        Assert.Contains(
            "data.image", Assert.Throws<InputException>(() => experiment.Job(Dataset.Load("spirals"))).Message);
    }
}
