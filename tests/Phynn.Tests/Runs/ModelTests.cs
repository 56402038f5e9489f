using System.Globalization;
using CsCheck;
using Phynn.Formats;
using Phynn.Formats.Readers;

namespace Phynn.Tests.Runs;

public sealed class ModelTests : IDisposable
{
    private static readonly EvaluationOptions OneThread = new() { Threads = 1 };

    private readonly TemporaryFolder folder = new();

    private static Model Trained => SmallRun.Result.Model;

    public void Dispose() => folder.Dispose();

    [Fact]
    public void A_saved_model_gives_the_same_scores_when_loaded_and_the_same_bytes_when_saved_again()
    {
        var loaded = Model.Load(Saved());
        loaded.Save(folder["again.npz"]);

        Assert.Equal(Trained.Predict(Inputs(20), OneThread), loaded.Predict(Inputs(20), OneThread));
        Assert.Equal(SmallRun.Result.TestScore, loaded.Evaluate(SmallRun.Data, OneThread));
        Assert.Equal(File.ReadAllBytes(folder["model.npz"]), File.ReadAllBytes(folder["again.npz"]));
    }

    [SkippableFact]
    public void NumPy_opens_a_model_without_pickle_and_finds_the_same_probabilities_by_the_documented_recipe()
    {
        var python = Python.Require("numpy");
        var quiet = Trained.With("sigma", 0);
        Npy.Write(folder["x.npy"], new NdArray(Inputs(3), 3, 64));
        var script = $"""
            import os, sys
            os.chdir(sys.argv[1])
            {Repository.CodeBlocks("docs/files.md", "python").Single().Replace("runs/digits-dfa/", "")}
            assert all(model[name].dtype != object for name in model.files)
            assert list(model["classes"]) == list("0123456789") and model["format_version"] == 1
            beta, sub = float(model["parameter_beta"]), 32
            dt, delay = float(model["step"]) / sub, len(model["mask"]) * sub

            def change(state, past, k):
                light = beta * np.cos(model_u1[k] * past + model_u2[k]) ** 2
                return np.array([(-1.01 * state[0] - state[1] + light) / 15.9e-6, state[0] / 1.59e-3])

            model_u1, model_u2 = model["control_u1"], model["control_u2"]
            for example in np.load("x.npy"):
                history = drive(example)
                state, r = np.array([history[-1], 0.0]), [history[-1]]
                for j in range(len(model_u1) * sub):
                    past = history[j // sub] if j < delay else (r[j - delay] + r[j - delay + 1]) / 2
                    state = state + dt * change(state + dt / 2 * change(state, past, j // sub), past, j // sub)
                    r.append(state[0])
                z = scores(np.array(r[sub::sub]))
                print(*np.exp(z) / np.exp(z).sum())
            """;
        quiet.Save(folder["model.npz"]);

        var printed = Python
            .Run(python, script, folder.Path)
            .Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);

        var expected = printed.Select(text => double.Parse(text, CultureInfo.InvariantCulture));
        Near.Equal(expected, quiet.Predict(Inputs(3), OneThread with { Refine = 64 }), 2e-3, "probability");
    }

    [Fact]
    public void Noise_can_be_changed_after_training_and_its_seed_too()
    {
        var (usual, noisy) = (Trained.Predict(Inputs(5), OneThread), Trained.With("sigma", 0.5));
        var silent = Trained.With("sigma", 0);

        Assert.NotEqual(usual, noisy.Predict(Inputs(5), OneThread));
        Assert.NotEqual(usual, Trained.With("seed", 1).Predict(Inputs(5), OneThread));
        Assert.Equal(silent.Predict(Inputs(5), OneThread), silent.With("seed", 1).Predict(Inputs(5), OneThread));
    }

    [Theory]
    [InlineData("time.step", "tau_D/96", "use --refine")]
    [InlineData("u1", "2", "cannot change after training")]
    [InlineData("beta", "2", "belongs to the trained model")]
    [InlineData("sigam", "2", "Did you mean 'sigma'?")]
    public void What_training_fixed_cannot_be_changed_afterwards(string key, string value, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => Trained.With(key, value)).Message);

    [Fact]
    public void Inputs_and_data_that_do_not_fit_are_refused()
    {
        var inputs = Inputs(1);
        inputs[7] = float.NaN;

        Assert.Contains("64 features", Assert.Throws<InputException>(() => Trained.Predict(new float[65])).Message);
        Assert.Contains("inputs[7]", Assert.Throws<InputException>(() => Trained.Predict(inputs)).Message);
        Assert.Contains(
            "2 features, but the model takes 64",
            Assert.Throws<InputException>(() => Trained.Evaluate(Dataset.Load("spirals"))).Message);
    }

    [Fact]
    public void Data_with_only_some_of_the_classes_are_scored_by_name()
    {
        var test = SmallRun.Data.Test;
        var some = test.Select([.. Enumerable.Range(0, test.Count).Where(i => test.Labels![i] >= 8)]);
        var relabelled = new Dataset
        {
            Schema = SmallRun.Data.Schema with { Classes = ["8", "9"] },
            Train = SmallRun.Data.Train,
            Test = some.WithTargets([.. some.Labels!.Select(label => label - 8)], null),
        };

        Assert.Equal(
            Trained.Evaluate(new Dataset { Train = test, Schema = SmallRun.Data.Schema, Test = some }, OneThread),
            Trained.Evaluate(relabelled, OneThread));
    }

    [Theory]
    [InlineData("format_version", "Update Phynn")]
    [InlineData("mask", "'mask' is 2x2, but the model's equations and data make it 48x64")]
    [InlineData("bias", "'bias' holds NaN")]
    [InlineData("readout", "'readout' holds text")]
    [InlineData("control_u1", "'control_u1' is missing")]
    [InlineData("data_schema", "damaged")]
    public void A_model_with_a_wrong_array_is_refused_by_name(string name, string message)
    {
        var path = Edited(name, name switch
        {
            "format_version" => NdArray.Scalar(Phynn.Runs.ModelFile.Version + 1L),
            "mask" => new NdArray(new float[4], 2, 2),
            "bias" => NdArray.Vector(Enumerable.Repeat(float.NaN, 10).ToArray()),
            "control_u1" => null,
            _ => NdArray.Scalar("text"),
        });

        Assert.Contains(message, Assert.Throws<InputException>(() => Model.Load(path)).Message);
    }

    [Fact]
    public void A_cut_or_changed_model_file_is_refused_or_else_unharmed()
    {
        var bytes = File.ReadAllBytes(Saved());
        var random = new PCG(1, 7);
        for (var i = 0; i < 60; i++)
        {
            // The zip's directory is at the end, and its faults are the most varied.
            var at = Gen.Int[i % 2 == 0 ? 0 : bytes.Length - 1000, bytes.Length - 1].Generate(random, null, out _);
            var path = folder.Write(
                "harmed.npz",
                i % 3 == 0 ? bytes[..at] : [.. bytes[..at], (byte)~bytes[at], .. bytes[(at + 1)..]]);

            var fault = Record.Exception(() => Assert.Equal(Trained.Weights.Mask, Model.Load(path).Weights.Mask));

            Assert.True(fault is null or InputException, $"byte {at}: {fault}");
        }
    }

    [Theory]
    [InlineData("extends = 'other.toml'", "not a built-in experiment")]
    [InlineData("[parameters]\nbeta.file = 'other.npy'", "may not read other files")]
    public void A_model_file_reads_no_other_file(string toml, string message)
    {
        var path = Edited("experiment", NdArray.Scalar(toml));

        Assert.Contains(message, Assert.Throws<InputException>(() => Model.Load(path)).Message);
    }

    [Fact]
    public void A_device_that_is_written_into_a_model_file_is_dropped_and_an_experiments_is_never_just_simulated()
    {
        var withProgram = Trained.Experiment.With("device.command", "no-such-program");

        var model = Model.Load(Edited("experiment", NdArray.Scalar(withProgram.ToToml())));

        Assert.DoesNotContain("no-such-program", model.OwnExperiment([]).ToToml());
        Assert.Equal(SmallRun.Result.TestScore, model.Evaluate(SmallRun.Data, OneThread));
        var fault = Assert.Throws<InputException>(() => withProgram.Train(SmallRun.Data));
        Assert.Contains("none was opened", fault.Message);
    }

    [Fact]
    public void A_model_that_names_data_on_a_network_share_does_not_load_them_unasked()
    {
        var toml = Trained.Experiment.ToToml().Replace("source = \"digits\"", "source = '//localhost/share/a.csv'");
        var model = Model.Load(Edited("experiment", NdArray.Scalar(toml)));

        Assert.Contains("opens no connection", Assert.Throws<InputException>(() => model.OwnExperiment([])).Message);
        Assert.Equal("digits", model.OwnExperiment([new("data.source", "digits", "--data")]).DataSource);
    }

    [Fact]
    public void Training_further_at_zero_rates_keeps_the_model_whatever_the_seed_and_the_data()
    {
        string[] rates = ["mask_rate", "control_rate", "readout_rate", "parameter_rate"];
        var still = rates
            .Aggregate(SmallRun.Experiment, (experiment, rate) => experiment.With(rate, 0))
            .With("seed", 5);

        var further = still
            .Train(still.With("train_limit", 70).LoadData(), SmallRun.Options with { Start = Trained })
            .Model;

        Assert.Equal(
            Trained.With("sigma", 0).Predict(Inputs(5), OneThread),
            further.With("sigma", 0).Predict(Inputs(5), OneThread));
    }

    [Theory]
    [InlineData("time.step", "tau_D/50", "The model has 48 input values")]
    [InlineData("beta.train", "false", "it has trained 'beta'")]
    public void A_model_that_does_not_fit_cannot_be_trained_further(string key, string value, string message) =>
        Assert.Contains(
            message,
            Assert
                .Throws<InputException>(() =>
                    SmallRun.Experiment.With(key, value).Train(SmallRun.Data, new TrainingOptions { Start = Trained }))
                .Message);

    private static float[] Inputs(int count)
    {
        var inputs = new float[count * 64];
        for (var i = 0; i < count; i++)
        {
            SmallRun.Data.Test.Read(i, inputs.AsSpan(i * 64, 64));
        }

        return inputs;
    }

    private string Saved()
    {
        Trained.Save(folder["model.npz"]);
        return folder["model.npz"];
    }

    private string Edited(string name, NdArray? array)
    {
        var arrays = Npz.Read(Saved());
        arrays.Remove(name);
        Npz.Write(folder["model.npz"], array is null ? arrays : arrays.Append(new(name, array)));
        return folder["model.npz"];
    }
}
