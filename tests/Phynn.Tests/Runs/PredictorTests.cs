namespace Phynn.Tests.Runs;

public sealed class PredictorTests
{
    private static readonly Model Trained = SmallRun.Result.Model;

    [Fact]
    public void A_predictor_gives_what_training_scored_whatever_it_was_asked_before()
    {
        using var predictor = Trained.CreatePredictor(new() { Threads = 2 });
        var inputs = Inputs(60);

        var first = predictor.Predict(inputs);
        predictor.Predict(inputs.AsSpan(64, 3 * 64));

        Assert.Equal(first, predictor.Predict(inputs));
        var scored = Network.Scoring.Probabilities(SmallRun.Result.TestScores, 10);
        Near.Equal(scored.Select(p => (double)p), first, 1e-5);
    }

    [Fact]
    public void Threads_that_share_a_model_get_the_answers_of_one_thread()
    {
        var examples = Inputs(40).Chunk(64).ToList();
        using var predictor = Trained.CreatePredictor();

        var together = examples.AsParallel().AsOrdered().Select(example => Trained.Predict(example)).ToList();

        Assert.Equal(examples.Select(example => predictor.Predict(example)), together);
    }

    [Fact]
    public void A_few_examples_are_predicted_without_compiling_again()
    {
        var example = Inputs(1);
        Trained.With("seed", 1).Predict(example);
        var model = Trained.With("seed", 2);
        long Compiled()
        {
            var before = System.Runtime.JitInfo.GetCompiledMethodCount(currentThread: true);
            model.Predict(example);
            return System.Runtime.JitInfo.GetCompiledMethodCount(currentThread: true) - before;
        }

        Assert.InRange(Compiled(), 3, 1000);
        Assert.Equal(0, Compiled());
    }

    [Fact]
    public void A_disposed_predictor_refuses_to_work()
    {
        var predictor = Trained.CreatePredictor();
        predictor.Dispose();

        Assert.Throws<ObjectDisposedException>(() => predictor.Predict(Inputs(1)));
    }

    [Fact]
    public void A_models_arrays_give_its_predictions()
    {
        var experiment = Experiment.FromEquations("x[n+1] = tanh(x + u)", "x", "x")
            .With("controls.u", 0.1).With("time.end", 1).With("epochs", 1).With("data.source", "narma10");
        var model = experiment.Train(experiment.LoadData(), SmallRun.Options).Model;
        float[] raw = [.. Enumerable.Range(0, model.Features).Select(j => 0.01f * j)];

        var drive = raw.Select((value, j) => model.Mask.Span[j] * (value - model.Offset.Span[j]) * model.Scale.Span[j]);
        var sample = Math.Tanh(drive.Sum() + model.Controls["u"].Span[0]);

        Near.Equal([(model.Readout.Span[0] * sample) + model.Bias.Span[0]], model.Predict(raw), 1e-5);
    }

    private static float[] Inputs(int count)
    {
        var inputs = new float[count * 64];
        for (var i = 0; i < count; i++)
        {
            SmallRun.Data.Test.Read(i, inputs.AsSpan(i * 64, 64));
        }

        return inputs;
    }
}
