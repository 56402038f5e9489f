using Phynn.Analysis;
using Phynn.Data;
using Phynn.Network;
using Phynn.Numerics;
using Phynn.Rules;
using Phynn.Simulation;
using Phynn.Training;

namespace Phynn.Tests.Training;

public class TrainerTests
{
    private static readonly Setup Noisy = Jobs.Loop.WithParameters("sigma = 0.05").Setup();

    public static TheoryData<string> Methods => [.. Enum.GetNames<Method>()];

    [Theory]
    [MemberData(nameof(Methods))]
    public void One_and_two_threads_give_identical_bits(string method)
    {
        var job = Jobs.Classes(Noisy, Enum.Parse<Method>(method));

        var (one, two) = (job.Train(threads: 1), job.Train(threads: 2));

        Assert.Equal(one.Weights().Flat(), two.Weights().Flat());
        Assert.Equal(one.TestScores, two.TestScores);
        Assert.NotEqual(one.TestScores, job.With(settings => settings with { Seed = 1 }).Train().TestScores);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void A_run_stopped_within_an_epoch_resumes_to_the_same_bits(string method)
    {
        var job = Jobs.Regression(method == "Elm" ? Jobs.Loop.Setup() : Noisy, Enum.Parse<Method>(method));
        using var workers = new Workers(1);
        using var stop = new CancellationTokenSource();
        var (first, second) = (new Trainer(job, workers), new Trainer(job, workers));
        first.RunEpoch(null, stop.Token);
        Assert.Throws<OperationCanceledException>(() => first.RunEpoch(_ => stop.Cancel(), stop.Token));

        second.Restore(first.Save());
        second.RunEpoch(null, CancellationToken.None);
        second.RunEpoch(null, CancellationToken.None);

        var unbroken = job.Train();
        Assert.Equal(unbroken.Weights().Flat(), second.Weights().Flat());
        Assert.Equal(
            unbroken.History.Select(e => e with { Seconds = 0 }), second.History.Select(e => e with { Seconds = 0 }));
    }

    [Theory]
    [InlineData("Dfa")]
    [InlineData("Adjoint")]
    public void Regression_learns_targets_of_any_unit_and_the_saved_readout_gives_them(string method)
    {
        var job = Jobs.Regression(Jobs.Loop.Setup(), Enum.Parse<Method>(method))
            .With(settings => settings with { Epochs = 200 });
        using var workers = new Workers(1);

        var trainer = job.Train();
        var scores = Simulated(job, trainer.Weights(), workers).Scores(job.Test, TargetScale.None(2), default, default);

        Assert.InRange(trainer.History[^1].TestScore, 0, 0.3);
        Near.Equal(trainer.History[^1].TestScore, Scoring.Of(job.Architecture.Schema, job.Test, scores), 1e-4);
    }

    [Fact]
    public void NRMSE_is_the_rms_error_over_the_targets_spread_averaged_over_targets()
    {
        var schema = Jobs.Regression(Noisy, Method.Elm).Architecture.Schema;
        var examples = new Examples(new float[2], 2, 1, targets: [0, 10, 2, 30]);

        Near.Equal((1 + 0.2) / 2, Scoring.Of(schema, examples, [1, 12, 1, 28]), 1e-12);
    }

    [Fact]
    public void ELM_trains_the_readout_alone_and_keeping_its_samples_changes_nothing()
    {
        var job = Jobs.Classes(Jobs.Loop.Setup(), Method.Elm);
        var afresh =
            job.With(settings => settings with { Method = Method.Dfa, TrainMask = false, TrainControls = false });
        Assert.True(StoredSamples.Serve(job) && !StoredSamples.Serve(afresh));

        var trainer = job.Train();

        Assert.Equal(
            Weights.Start(job.Architecture, trainer.Settings.MaskSpread!.Value, 0).Mask, trainer.Weights().Mask);
        Assert.All(trainer.Weights().Controls["u1"], value => Assert.Equal(1, value));
        Near.Equal(afresh.Train().Weights().Readout.Select(value => (double)value), trainer.Weights().Readout, 1e-5);
    }

    [Fact]
    public void The_ridge_readout_is_where_the_penalised_error_is_flat()
    {
        const double ridge = 0.01;
        var job = Jobs.Classes(Jobs.Loop.Setup(), Method.Elm).With(settings => settings with { Ridge = ridge });
        using var workers = new Workers(1);

        var weights = job.Train().Weights();

        var network = Simulated(job, weights, workers);
        var samples = network.Samples(job.Train, default, CancellationToken.None).Chunk(23).ToList();
        var scores = network.Scores(job.Train, TargetScale.None(3), default, default);
        double Error(int example, int output) =>
            scores[(example * 3) + output] - (job.Train.Labels![example] == output ? 1.0 : 0);
        var slopes = weights.Readout.Select(
            (w, i) => (ridge * w) + samples.Select((s, n) => Error(n, i / 23) * s[i % 23]).Average());
        Near.Equal(new double[69], slopes, 1e-5);
        Near.Equal(
            new double[3],
            weights.Bias.Select((_, output) => samples.Select((_, n) => Error(n, output)).Average()),
            1e-5);
    }

    [Fact]
    public void Trained_values_keep_their_bounds_and_holds()
    {
        var system = Jobs.Loop.WithTime("hold = 3*tau_D/23")
            .WithParameters("beta = 3 | train | min = 2.999 | max = 3.001")
            with
        { Controls = "u1 = 1 | fixed; u2 = -0.8 | min = -0.81 | max = -0.79" };

        var weights = Jobs.Classes(system.Setup(), Method.Dfa).Train().Weights();

        var (u2, beta) = (weights.Controls["u2"], weights.Parameters["beta"][0]);
        Assert.Equal((-0.81f, -0.79f), (u2.Min(), u2.Max()));
        Assert.True(beta is not 3 and >= 2.999f and <= 3.001f);
        Assert.All(weights.Controls["u1"], value => Assert.Equal(1, value));
        Assert.All(u2.Chunk(3), held => Assert.Single(held.Distinct()));
        Assert.Equal(8 * Jobs.Features, weights.Mask.Distinct().Count());
        Assert.Equal(23 * Jobs.Features, weights.Mask.Length);
    }

    [Fact]
    public void The_rates_warm_up_and_then_fall_along_a_cosine()
    {
        var cosine = new TrainingSettings { Warmup = 0.1 };
        var constant = cosine with { Schedule = ScheduleKind.Constant };

        Near.Equal(
            [0.01, 0.5, 1, 1], new long[] { 0, 49, 99, 999 }.Select(n => Optimizer.Pace(constant, n, 1000)), 1e-12);
        Near.Equal([0.01, 0.5, 0], new long[] { 0, 500, 999 }.Select(n => Optimizer.Pace(cosine, n, 1000)), 1e-5);
    }

    [Fact]
    public void A_divergence_stops_the_run_and_leaves_the_last_good_weights()
    {
        var setup = new TestSystem("dr/dt = -r + sqrt(1 - u^2)*r(t - 1) + u")
        {
            Controls = "u = 0",
            Time = "step = 0.2",
        }.Setup();
        var job = Jobs.Classes(setup, Method.Dfa).With(settings => settings with { Epochs = 200, ControlRate = 0.05 });
        using var workers = new Workers(1);
        var trainer = new Trainer(job, workers);
        float[] good = [];

        var fault = Assert.Throws<DivergedException>(() =>
        {
            while (!trainer.Finished)
            {
                trainer.RunEpoch(null, CancellationToken.None);
                good = trainer.Weights().Flat();
            }
        });

        Assert.Matches(@"Epoch \d+.*state 'r' became NaN or infinite at t = ", fault.Message);
        Assert.Equal(good, trainer.LastGood!.Flat());
    }

    [Fact]
    public void A_run_too_large_for_memory_is_refused_before_it_allocates()
    {
        var job = Jobs.Classes(Jobs.Loop.WithTime("step = tau_D/2000000").Setup(), Method.Dfa, 100_000)
            .With(settings => settings with { Batch = 100_000 });

        Assert.Contains(
            "of memory", Assert.Throws<InputException>(() => job.Train()).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void Testing_can_have_noise_of_its_own()
    {
        var job = Jobs.Classes(Jobs.Loop.Setup(), Method.Dfa).With(settings => settings with { Epochs = 30 });

        var (quiet, loud) =
            (job.Train(), (job with { TestSetup = Jobs.Loop.WithParameters("sigma = 5").Setup() }).Train());

        Assert.Equal(quiet.Weights().Flat(), loud.Weights().Flat());
        Assert.True(quiet.History[^1].TestScore > 0.85 && loud.History[^1].TestScore < 0.6);
    }

    [Fact]
    public void The_noise_correlation_is_the_signals_share_of_the_variance_and_the_papers_adds_the_mean()
    {
        // The samples are a mean of 1, a sine of variance 1/2, and noise of variance 1/4.
        var setup = new TestSystem("r[n+1] = 1 + sin(n) + 0.5*xi") { Time = "end = 300; readout = 300" }.Setup();
        var job = Jobs.Classes(setup, Method.Elm);
        using var workers = new Workers(1);

        var weights = Weights.Start(job.Architecture, 0, 0);
        var correlation = NoiseCorrelation.Of(job.Architecture, weights, job.Test, workers, 0);
        Near.Equal(0.5 / 0.75, correlation.Pearson, 0.01);
        Near.Equal((1 + 0.5) / 0.75, correlation.Published, 0.03);
    }

    private static Evaluation Simulated(TrainingJob job, Weights weights, Workers workers)
    {
        var network = PhysicalNetwork.Of(job.Architecture, weights, 100, workers);
        return new Evaluation(network, network.Simulator([]));
    }
}
