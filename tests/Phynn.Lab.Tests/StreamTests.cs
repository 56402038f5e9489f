namespace Phynn.Lab.Tests;

public sealed class StreamTests
{
    // y[k] = u[k − 2], which only the loop's echo can tell.
    private static readonly Dataset Recall = Delayed(rows: 1200, lag: 2);

    [Theory]
    [InlineData("elm")]
    [InlineData("dfa")]
    [InlineData("adjoint")]
    public void A_bench_recalls_an_earlier_row_by_each_rule(string method)
    {
        using var lab = AsStream(new Rehearsal()).With("method", method);
        using var device = lab.Open();

        var result = lab.Experiment.Train(Recall, new TrainingOptions { Device = device, Threads = 1 });

        Near.Equal(0, result.TestScore, 0.2);
    }

    [Fact]
    public void A_simulated_stream_gives_its_unbroken_answers_on_a_bench_that_plays_it_in_stretches()
    {
        using var lab = AsStream(new Rehearsal()).With("method", "elm").With("ridge", "1e-3");
        var model = lab.Truth.Train(Recall, new TrainingOptions { Threads = 1 }).Model;
        var rows = Recall.TestExamples().Inputs;
        using var device = LabDevice.OpenFor(lab.Experiment, model);

        var measured = model.Predict(rows, new EvaluationOptions { Device = device, Threads = 1 });

        Near.Equal(0, Rehearsal.Error(model.Predict(rows)[20..], measured[20..]), 0.2);
    }

    [SkippableFact]
    public void The_shipped_program_recalls_an_earlier_row()
    {
        var experiment = Experiment.Load(Repository.PathOf("examples/lab/stream.toml"))
            .With("device.folder", Repository.PathOf("examples/lab"))
            .With("device.command", $"['{Python.Require("numpy")}', 'rig.py']");
        using var device = LabDevice.Open(experiment);

        var result = experiment.Train(Recall, new TrainingOptions { Device = device, Threads = 1 });

        Near.Equal(0, result.TestScore, 0.2);
    }

    private static Rehearsal AsStream(Rehearsal lab) => lab.With("time.frame", "63/64*tau_D")
        .With("controls.u.value", "-0.1").With("memory", "12").With("batch", "16").With("mask_rate", "0.003")
        .With("control_rate", "0.003").With("readout_rate", "auto").With("checks", "false");

    private static Dataset Delayed(int rows, int lag)
    {
        var random = new Random(1);
        float[] u = [.. Enumerable.Range(0, rows + lag).Select(_ => random.NextSingle())];
        return Dataset.FromArrays(u[lag..], u[..rows], new DataOptions { IsStream = true });
    }
}
