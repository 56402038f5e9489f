namespace Phynn.Tests.Experiments;

/// <summary>
/// Files of format 1, as version 0.1.0 wrote them, with the results that it gave. Users have files like these, so they
/// must never be written again: a new format gets new files beside them.
/// </summary>
public sealed class FrozenFormatTests
{
    private static readonly EvaluationOptions OneThread = new() { Threads = 1 };

    [Fact]
    public void A_delay_loop_with_a_trained_parameter_gives_its_old_probabilities()
    {
        var model = Model.Load(Frozen("loop.npz"));

        var probabilities = PredictFirst(model);

        Assert.Equal(["0", "1", "2", "3", "4", "5", "6", "7", "8", "9"], model.Classes);
        double[] old = [0.05954, 0.00974, 0.06739, 0.04550, 0.01913, 0.03750, 0.00498, 0.01825, 0.66570, 0.07227];
        Near.Equal(old, probabilities, 1e-4);
    }

    [Fact]
    public void A_map_of_arrays_gives_its_old_predictions_of_a_series()
    {
        var model = Model.Load(Frozen("map.npz"));

        Near.Equal([0.452879], PredictFirst(model), 1e-5);
        Near.Equal(0.488727, model.Evaluate(model.Experiment.LoadData(), OneThread), 1e-5);
    }

    [Fact]
    public void A_stopped_run_resumes_to_its_old_end()
    {
        using var folder = new TemporaryFolder();
        File.Copy(Frozen("stopped/checkpoint.npz"), folder["checkpoint.npz"]);
        var experiment = Experiment.Load(Frozen("stopped")).With("checkpoint_seconds", 100);

        var options = SmallRun.Options with { Folder = folder.Path, Resume = true };
        var history = experiment.Train(experiment.LoadData(), options).History;

        Near.Equal(0.42226, history[0].Seconds, 1e-5, "the time that the first run measured");
        Assert.Equal(12, history.Count);
        Near.Equal(1.2103, history[^1].Loss, 0.01, "loss");
    }

    private static string Frozen(string name) => Repository.PathOf($"tests/Phynn.Tests/Experiments/Format1/{name}");

    private static float[] PredictFirst(Model model)
    {
        var inputs = new float[model.Features];
        model.Experiment.LoadData().Test.Read(0, inputs);
        return model.Predict(inputs, OneThread);
    }
}
