using System.Globalization;
using Phynn.Simulation;
using Phynn.Tests.Runs;

namespace Phynn.Tests.Released;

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

    [Theory]
    [InlineData("time-constant")]
    [InlineData("laser")]
    [InlineData("drawn")]
    [InlineData("belief")]
    [InlineData("diverged")]
    public void A_model_gives_its_old_probabilities_also_after_it_is_saved_again(string run)
    {
        using var folder = new TemporaryFolder();
        var old = Table($"{run}/predictions.csv").SelectMany(row => row[1..3]).ToList();

        Model.Load(Frozen(run)).Save(folder["again.npz"]);

        foreach (var model in new[] { Model.Load(Frozen(run)), Model.Load(folder["again.npz"]) })
        {
            var test = model.Experiment.LoadData().Test;
            float[] inputs = [.. Enumerable.Range(0, test.Count).SelectMany(i => test.Floats(i).ToArray())];
            Near.Equal(old, model.Predict(inputs, OneThread), 1e-4, run);
        }
    }

    [Theory]
    [InlineData("laser/experiment.toml", "laser")]
    [InlineData("belief/experiment.toml", "belief")]
    [InlineData("drawn/experiment.toml", "drawn")]
    [InlineData("sources/drawn.toml", "drawn")]
    public void An_experiment_file_keeps_its_physics(string file, string run)
    {
        var experiment = Experiment.Load(Frozen(file)).With("detector.noise", 0);
        var setup = experiment.Setup;

        var response = Response.Of(setup, [.. Enumerable.Repeat(0.1f, setup.MaskRows)], seed: experiment.Training.Seed);

        var state = setup.System.States[0];
        var old = Table($"{run}/trace.csv").SelectMany(row => row[1..(1 + state.Shape.Size)]);
        Near.Equal(old, response.State(state.Name, 0), 1e-5);
    }

    [Theory]
    [InlineData("drawn")]
    [InlineData("belief")]
    [InlineData("halfway")]
    public void A_run_resumes_to_the_model_that_it_had_or_would_have_had(string run)
    {
        using var folder = new TemporaryFolder();
        File.Copy(Frozen($"{run}/checkpoint.npz"), folder["checkpoint.npz"]);
        var experiment = Experiment.Load(Frozen(run)).With("checkpoint_seconds", 100);
        var options = SmallRun.Options with { Folder = folder.Path, Resume = true };

        var model = experiment.Train(experiment.LoadData(), options).Model;

        Near.Equal(Table($"{run}/predictions.csv").First()[1..3], PredictFirst(model), 1e-4);
    }

    private static IEnumerable<double[]> Table(string name) => File.ReadLines(Frozen(name)).Skip(1)
        .Select(line => Array.ConvertAll(line.Split(','), cell => double.Parse(cell, CultureInfo.InvariantCulture)));

    private static string Frozen(string name) => Repository.PathOf($"tests/Phynn.Tests/Released/Format1/{name}");

    private static float[] PredictFirst(Model model)
    {
        var inputs = new float[model.Features];
        model.Experiment.LoadData().Test.Read(0, inputs);
        return model.Predict(inputs, OneThread);
    }
}
