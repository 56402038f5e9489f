using Phynn.Tests.Runs;

namespace Phynn.Tests.Simulation.Probing;

/// <summary>What leaves or enters a scaled simulation is in the user's units.</summary>
public class ScaledTrainingTests
{
    private static readonly Dataset Data = Dataset.Load("spirals");

    private static readonly Experiment Tiny = Device.Of(
        "x' = 1e-9*tanh(1e6*u + v/1e30) - x",
        "controls.v=1e29", "system.output=2e-9 + x", "time.input=2", "training.epochs=2", "training.method=adjoint");

    [Fact]
    public void The_saved_mask_and_readout_give_the_models_scores_from_a_plain_simulation()
    {
        var model = Tiny.Train(Data, new TrainingOptions { Threads = 1, Listener = new HeardNotices() }).Model;
        float[] example = [0.3f, -0.2f];

        var drive = model.Weights.Drive(model.Architecture, example);
        var samples = model.Simulate(new() { InputWaveform = drive, Whole = true }).Output![1..];

        double Score(int row) =>
            model.Weights.Bias[row] + samples.Select(
                (y, j) => (double)y * model.Weights.Readout[(row * samples.Length) + j]).Sum();
        var chances = model.Predict(example);
        Near.Equal(Score(1) - Score(0), Math.Log(chances[1] / chances[0]), 1e-3);
        Assert.InRange(model.Weights.Controls["v"].Max(v => Math.Abs(v - 1e29)), 1e27, 1e32);
    }

    [Fact]
    public void A_device_gets_its_input_and_gives_its_record_in_the_users_units()
    {
        var options = new TrainingOptions { Threads = 1, Listener = new HeardNotices() };
        var model = Tiny.Train(Data, options).Model;
        using var predictor = model.CreatePredictor(new() { Device = new Formula() });
        float[] example = [0.3f, -0.2f];

        Near.Equal(model.Predict(example).Select(chance => (double)chance), predictor.Predict(example), 1e-4);
    }

    [Fact]
    public void A_scaled_run_that_is_stopped_resumes_with_the_same_bits()
    {
        using var folder = new TemporaryFolder();
        using var stop = new CancellationTokenSource();
        var options = new TrainingOptions { Threads = 1, Listener = new HeardNotices() };
        var kept = options with { Folder = folder["run"], Resume = true };
        var watcher = new SmallRun.Watcher(now => (now.Updates == 3 ? stop : null)?.Cancel());

        Assert.ThrowsAny<OperationCanceledException>(() => Tiny.Train(Data, kept, watcher, stop.Token));

        Assert.Equal(Tiny.Train(Data, options).Model.Weights.Mask, Tiny.Train(Data, kept).Model.Weights.Mask);
    }

    // The exact solution, for waveforms that are held over each step.
    private sealed class Formula : IDevice
    {
        public Recording Recording { get; } = new(["2e-9 + x"], ReadoutOnly: true);

        public void Run(Waveforms waveforms, Traces traces, CancellationToken cancellation)
        {
            for (var example = 0; example < waveforms.Examples; example++)
            {
                var x = 1e-9 * Math.Tanh(0.1);
                float[] record = [.. waveforms.Input("u", example).Zip(waveforms.Control("v"), (u, v) =>
                    (float)(2e-9 + (x += (1 - Math.Exp(-0.1)) * ((1e-9 * Math.Tanh((1e6 * u) + (v / 1e30))) - x))))];
                traces.Write(Recording.Signals[0], example, record);
            }
        }
    }
}
