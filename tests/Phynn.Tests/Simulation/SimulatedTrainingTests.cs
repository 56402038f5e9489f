using Phynn.Tests.Runs;

namespace Phynn.Tests.Simulation;

public class SimulatedTrainingTests
{
    private static readonly Experiment Laser = Experiment.Load("lang-kobayashi").With("tau_D", "0.4 ns")
        .With("time.step", "tau_D/40").With("epochs", 3).With("train_limit", 200).With("test_limit", 50);

    [Fact]
    public void A_fine_converter_that_spans_the_output_leaves_the_adjoints_training_alone()
    {
        var ideal = Laser.With("method", "adjoint");

        var converted = Train(ideal.With("detector.bits", 20).With("detector.low", 0).With("detector.high", 8));

        Near.Equal(Train(ideal).History[^1].Loss, converted.History[^1].Loss, 0.01);
    }

    [Fact]
    public void Measuring_the_alignment_changes_no_weight_behind_a_noisy_detector()
    {
        var noisy = Laser.With("detector.noise", 0.1);

        var (with, without) = (Train(noisy.With("alignment", true)), Train(noisy.With("alignment", false)));

        Assert.Equal(without.Model.Weights.Mask, with.Model.Weights.Mask);
    }

    [Fact]
    public void A_time_constant_that_updates_would_carry_through_zero_stays_positive()
    {
        var hasty = SmallRun.Experiment.With("beta.train", false).With("tau_L.train", true).With("parameter_rate", 2);

        var ends = Enumerable.Range(0, 3).Select(seed => Train(hasty.With("seed", seed)).Model.Weights);

        // A thousandth of its start.
        Near.Equal(15.9e-9, ends.Min(weights => weights.Parameters["tau_L"][0]), 1e-14);
    }

    private static TrainingResult Train(Experiment experiment) =>
        experiment.Train(experiment.LoadData(), SmallRun.Options);
}
