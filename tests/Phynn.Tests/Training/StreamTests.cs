using MathNet.Numerics.LinearAlgebra;
using Phynn.Network;
using Phynn.Tests.Runs;
using static Phynn.Tests.Training.Streams;

namespace Phynn.Tests.Training;

public sealed class StreamTests
{
    private static readonly Experiment Noisy = Experiment.Parse("""
        [system]
        equations = "x' = -x + g*sin(x(t - 5.5) + u) + sigma*xi"
        input = "u"
        output = "x"

        [parameters]
        g = { value = 0.6, train = true }
        sigma = 1e-3

        [controls]
        u = 0.3

        [time]
        step = 1
        substeps = 2
        frame = 4

        [training]
        epochs = 3
        batch = 20
        """);

    [Fact]
    public void A_test_score_is_that_of_one_unbroken_run_after_its_washout()
    {
        var (u, test) = (White(1000, 1), White(300, 2));
        var data = Dataset.FromSeries(u, Mixed(u), null, test, Mixed(test));

        var result = Ring.With("data.washout", 7).With("ridge", 1e-6).Train(data, Quiet);

        var (scores, targets) = (Scores(result.Model, test)[7..], Mixed(test)[7..]);
        var variance = targets.Average(y => y * y) - Math.Pow(targets.Average(), 2);
        var nmse = scores.Zip(targets).Average(pair => Math.Pow(pair.First - pair.Second, 2)) / variance;
        Near.Equal(nmse, result.TestNmse!.Value, 1e-3 * nmse);
        Near.Equal(Math.Sqrt(nmse), result.TestScore, 1e-3 * result.TestScore);
        Assert.Equal(293, result.TestExamples);
    }

    [Fact]
    public void The_end_of_a_series_goes_on_from_the_rows_before_it_and_is_scored_whole()
    {
        var result = Ring.With("ridge", 1e-6).Train(Mixing(500), Quiet);

        Near.Equal(Scores(result.Model, White(500, 1))[400..], result.TestScores, 1e-3);
        Assert.Equal(100, result.TestExamples);
    }

    [Fact]
    public void Elm_on_pieces_of_unequal_series_is_the_ridge_regression_of_their_unbroken_runs()
    {
        double[][] series = [White(700, 1), White(9, 2), White(130, 3), White(3, 4)];
        var data = Dataset.FromSeries(
            series, Array.ConvertAll(series, Mixed), null, new[] { White(50, 5) }, new[] { Mixed(White(50, 5)) });

        var model = Ring.With("ridge", 1e-3).With("washout", 5).With("memory", 30).Train(data, Quiet).Model;

        var x = Matrix<double>.Build.DenseOfRows(series.SelectMany(u => Samples(model, u).Skip(5)));
        var y = Vector<double>.Build.DenseOfEnumerable(series.SelectMany(u => Mixed(u).Skip(5)));
        var mean = x.ColumnSums() / x.RowCount;
        x = x.MapIndexed((_, column, value) => value - mean[column]);
        var gram = (x.TransposeThisAndMultiply(x) / x.RowCount) + (1e-3 * Matrix<double>.Build.DenseIdentity(Nodes));
        var weights = gram.Solve(x.TransposeThisAndMultiply(y) / x.RowCount);
        Near.Equal(weights, model.Readout.ToArray(), 1e-4);
        Near.Equal(y.Average() - (weights * mean), model.Bias.Span[0], 1e-4);
    }

    [Theory]
    [InlineData("elm")]
    [InlineData("adjoint")]
    [InlineData("dfa")]
    public void A_target_of_pure_noise_is_not_predicted_and_the_test_part_changes_no_weight(string method)
    {
        TrainingResult Train(double[] series) =>
            Ring.With("method", method).With("epochs", 10).Train(Dataset.FromSeries(series), Quiet);
        var noise = White(2000, 1);

        var result = Train(noise);
        var other = Train([.. noise[..1601], .. White(399, 2).Select(value => 3 * value)]);

        Assert.InRange(result.TestNmse!.Value, 0.97, 1.1);
        Assert.Equal(result.Model.Readout.ToArray(), other.Model.Readout.ToArray());
        Assert.Equal(result.Model.Mask.ToArray(), other.Model.Mask.ToArray());
    }

    [Theory]
    [InlineData("adjoint", false)]
    [InlineData("dfa", false)]
    [InlineData("adjoint", true)]
    [InlineData("dfa", true)]
    public void A_rule_halves_the_error_that_a_random_mask_leaves(string method, bool onBench)
    {
        var experiment = Ring.With("drive_spread", 0.3).With("bias_spread", 0.3);
        var options = Quiet with { Device = onBench ? new Bench(readoutOnly: false) : null };

        var random = experiment.Train(Mixing(), options).TestNmse!.Value;
        var trained = experiment.With("method", method).With("epochs", 100).Train(Mixing(), options).TestNmse!.Value;

        Assert.InRange(trained, 0, random / 2);
    }

    [Fact]
    public void A_bench_that_keeps_no_state_scores_what_the_simulator_does()
    {
        var experiment = Ring.With("drive_spread", 0.3).With("bias_spread", 0.3).With("ridge", 1e-4);

        var measured = experiment.Train(Mixing(), Quiet with { Device = new Bench(readoutOnly: true) });

        Near.Equal(experiment.Train(Mixing(), Quiet).TestScore, measured.TestScore, 2e-3);
    }

    [Theory]
    [InlineData("elm", 1)]
    [InlineData("adjoint", 3)]
    [InlineData("dfa", 3)]
    public void A_resumed_run_on_other_threads_ends_with_the_same_bits_and_eval_repeats_its_score(
        string method, int stop)
    {
        using var folder = new TemporaryFolder();
        using var cancellation = new CancellationTokenSource();
        double[][] series = [.. Enumerable.Range(0, 30).Select(seed => White(40 + seed, seed))];
        var experiment = Noisy.With("method", method);
        var data = Dataset.FromSeries(series, Array.ConvertAll(series, Mixed));
        var whole = experiment.Train(data, Quiet with { Folder = folder["whole"] });

        var stopping = new SmallRun.Watcher(now =>
        {
            if (now.Updates == stop)
            {
                cancellation.Cancel();
            }
        });
        Assert.Throws<OperationCanceledException>(
            () => experiment.Train(data, Quiet with { Folder = folder["cut"] }, stopping, cancellation.Token));
        experiment.Train(data, Quiet with { Folder = folder["cut"], Resume = true, Threads = 2 });

        Assert.Equal(File.ReadAllBytes(folder["whole/model.npz"]), File.ReadAllBytes(folder["cut/model.npz"]));
        Assert.Equal(whole.TestScore, Model.Load(folder["cut"]).Evaluate(data));
    }

    [Fact]
    public void The_memory_of_a_ring_ends_where_its_echo_is_a_thousand_times_fainter()
    {
        var experiment = Ring.With("bias_spread", 0).With("drive_spread", 0.1).Train(Mixing(), Quiet).Model.Experiment;

        // Each round trip is a frame and a step long.
        var frames = Math.Log(1e-3) / Math.Log(Gain) * (Nodes + 1) / Nodes;
        Near.Equal(frames, experiment.Training.Memory!.Value, 1.5);
        Assert.Equal(experiment.Setting("training.memory"), experiment.Setting("data.washout"));
    }

    [Fact]
    public void A_device_that_never_forgets_gets_a_notice()
    {
        var lossless = Ring.With("system.equations", "x[n+1] = x[n-N] + sin(alpha*u[n])");

        Assert.Contains(lossless.Train(Mixing(), Quiet).Notices, notice => notice.Contains("still remembers"));
    }

    [Fact]
    public void A_labelled_series_is_classed_by_the_mean_of_its_frames_scores()
    {
        // Only the order of their rows tells the classes apart.
        static double[] Series(int seed)
        {
            var u = White(30 + seed, seed);
            return [.. u.Zip(u[1..], (before, now) => seed % 2 == 0 ? now + before : now - before)];
        }

        double[][] Some(int first) => [.. Enumerable.Range(first, 40).Select(Series)];
        string[] labels = [.. Enumerable.Range(0, 40).Select(seed => seed % 2 == 0 ? "smooth" : "rough")];

        var result = Ring.Train(Dataset.FromSeries(Some(0), labels, null, Some(40), labels), Quiet);

        var (_, scores) = Scoring.Scored(result.Model.Architecture.Schema, result.Job.Test, result.TestScores);
        var expected =
            Some(40).SelectMany(u => Enumerable.Range(0, 2).Select(i => Scores(result.Model, u, i).Average()));
        Near.Equal(expected, scores, 1e-2 * scores.Max(Math.Abs));
        Assert.Equal(40, result.TestExamples);
        Assert.InRange(result.TestScore, 0.95, 1);
    }

    [Fact]
    public void A_class_that_lies_between_two_others_is_not_hidden_by_them()
    {
        int[] levels = [.. White(1000, 1).Select(value => (int)(2 * (value + 1)))];
        double[] seen = [.. levels.Zip(White(1000, 2), (level, noise) => level + (0.2 * noise))];
        var linear = Ring.With("system.equations", "x[n+1] = alpha*x[n-N] + u[n]");

        var result = linear.Train(Dataset.FromSeries(seen, levels), Quiet);

        Assert.Equal((1, 1), (result.History[0].TrainScore, result.TestScore));
    }

    [Fact]
    public void A_readout_with_an_automatic_penalty_keeps_its_score_on_a_finer_step()
    {
        // A slow filter makes the samples so alike that the best penalty is tiny.
        var slow = Noisy.With("sigma", 0).With("time.step", 0.25).With("time.substeps", 1).With("method", "elm");

        var result = slow.Train(Mixing(), Quiet);

        Near.Equal(result.TestScore, result.RefinedScore!.Value, 0.05);
    }

    [Fact]
    public void A_parity_finds_the_strong_drive_that_it_needs()
    {
        var memristor = Experiment.FromEquations("w' = 20*sinh(2*V)*(1 - w)*w - 20*(w - 0.3)", "V", "w*sinh(2*V)")
            .With("controls.V.value", 0.5).With("V.min", -1.5).With("V.max", 1.5).With("states.w", 0.3)
            .With("time.step", 1e-3).With("time.frame", 0.02).With("method", "elm").With("training.checks", false);
        var bits = Array.ConvertAll(White(2000, 1), value => value > 0 ? 1.0 : 0);
        string[] parity = [.. bits.Select((_, k) => bits[Math.Max(0, k - 2)..(k + 1)].Sum() % 2 == 0 ? "even" : "odd")];

        Assert.InRange(memristor.Train(Dataset.FromSeries(bits, parity), Quiet).TestScore, 0.9, 1);
    }

    [Fact]
    public void A_rule_that_does_harm_has_most_of_its_change_taken_back()
    {
        var reckless = Ring.With("method", "adjoint").With("epochs", 5).With("mask_rate", 10).With("weight_decay", 0);

        var result = reckless.Train(Mixing(), Quiet);

        Assert.Contains(result.Notices, notice => notice.Contains("% of what the rule changed"));
    }

    [Fact]
    public void A_washout_that_leaves_nothing_to_score_is_refused()
    {
        var fault = Assert.Throws<InputException>(() => Ring.With("data.washout", 400).Train(Mixing(500), Quiet));

        Assert.Contains("Lower data.washout", fault.Message);
    }

    [Fact]
    public void An_input_that_is_no_control_is_refused_with_the_way_to_write_it()
    {
        var fault = Assert.Throws<InputException>(() => Experiment.Load().With("time.frame", "tau_D").Notices);

        Assert.Contains("'(r(...) + u)'", fault.Message);
    }

    [Theory]
    [InlineData("reservoir", "feedback.kind", "normal")]
    [InlineData("reservoir", "alignment", "true")]
    [InlineData("optoelectronic", "memory", "5")]
    [InlineData("optoelectronic", "bias_spread", "1")]
    [InlineData("optoelectronic", "washout", "5")]
    public void An_option_that_cannot_act_gets_a_notice(string name, string key, string value)
    {
        var experiment = (name == "reservoir" ? Ring : SmallRun.Experiment).With("method", "dfa").With("epochs", 1);

        var result = experiment.With(key, value).Train(name == "reservoir" ? Mixing(200) : SmallRun.Data, Quiet);

        Assert.Contains(result.Notices, notice => notice.Contains($"{key} has no effect"));
    }
}
