using System.Globalization;
using Phynn.Tests.Simulation.Probing;

namespace Phynn.Tests.Runs;

/// <summary>What a file leaves out is measured on the device, whatever its units.</summary>
public class RecipeTests
{
    private static readonly Dataset Digits = Dataset.Load("digits");

    private static readonly TrainingOptions Quiet = new() { Threads = 1, Listener = new HeardNotices() };

    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 6)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Other_units_and_offsets_move_a_score_by_no_more_than_a_seed_does(int seed)
    {
        var random = new Random(seed);
        double Factor() =>
            Math.Pow(10, random.Next(3) is 0 ? (18 * random.NextDouble()) - 9 : (18 * random.Next(2)) - 9);
        double Offset() => random.Next(2) * Math.Pow(10, 3 * random.NextDouble());
        var method = seed % 2 == 0 ? "dfa" : "adjoint";
        double Score(Experiment node) => node.With("method", method).Train(Digits, Quiet).TestScore;

        var plain = Enumerable.Range(0, 4).Select(other => Score(Node().With("seed", other))).ToList();
        var changed = Score(Node(Factor(), Offset(), Factor(), Factor(), Offset()));

        Assert.InRange(plain[0], 0.85, 1);
        Near.Equal(plain[0], changed, plain.Max() - plain.Min());
    }

    // Of tanh(d·z), the share beyond second order is about d²/2 for a small d, and a tenth near d = 0.5.
    [Theory]
    [InlineData(1e-6)]
    [InlineData(1)]
    [InlineData(1e7)]
    public void The_drive_is_where_the_response_bends(double unit)
    {
        var chosen = Node(input: unit).With("epochs", 1).Train(Digits, Quiet).Model.Experiment.Training;

        Assert.InRange(chosen.DriveSpread!.Value / unit, 0.2, 0.8);
        Assert.InRange(chosen.DriveLimit!.Value / chosen.DriveSpread.Value, 3.3, 3.7);
    }

    [Fact]
    public void A_device_that_fires_just_past_its_bend_is_driven_below_its_threshold()
    {
        var laser = Device.Of(
            "G' = u - G - G*x; Q' = 10*(3.52 - Q - 1.8*Q*x); x' = 200*((G - Q - 1)*x + 1e-5*G)",
            "controls.u=4.3", "time.input=12", "training.epochs=1", "training.method=adjoint");

        var limit = laser.Train(Digits, Quiet).Model.Experiment.Training.DriveLimit!.Value;

        // The gain passes the loss, Q + 1, at u = 4.52.
        Assert.InRange(limit, 0.02, 4.52 - 4.3);
    }

    [Fact]
    public void A_slower_device_gets_a_lower_band_and_a_named_feedback_is_kept()
    {
        static double High(Experiment node) =>
            node.With("epochs", 1).Train(Digits, Quiet).Model.Experiment.Training.Feedback.High!.Value;
        static Experiment Filter(int lag) => Device.Of(
            $"{lag}*y' = tanh(u) - y; {lag}*x' = y - x", "time.step=0.5", "time.input=200", "training.checks=false");

        Assert.InRange(High(Filter(2)) / High(Filter(8)), 2.5, 5);
        Assert.Equal(0.3, High(Filter(8).With("feedback.high", 0.3)));
    }

    [Fact]
    public void The_mask_is_held_near_the_limit_of_the_drive()
    {
        static double Rms(Experiment node)
        {
            var model = node.With("mask_rate", 0.05).Train(Digits, Quiet).Model;
            var example = new float[Digits.Train.Features];
            return Math.Sqrt(Enumerable.Range(0, 200).Average(i =>
            {
                Digits.Train.Read(i, example);
                return model.Weights.Drive(model.Architecture, example).Average(value => value * value);
            }));
        }

        Assert.InRange(Rms(Node().With("drive_limit", 0.5)), 0.4, 0.7);
        Assert.InRange(Rms(Node().With("drive_limit", 0)), 1.2, 1e3);
    }

    [Fact]
    public void What_was_chosen_is_said_and_kept_and_gives_the_same_model_again()
    {
        using var folder = new TemporaryFolder();
        var said = new Statuses();

        var first = Node(input: 1e-3).Train(Digits, Quiet with { Folder = folder.Path, Listener = said }).Model;
        var again = Experiment.Load(folder["experiment.toml"]).Train(Digits, Quiet with { Listener = said }).Model;

        Assert.Single(said, line => line.Contains("a drive of") && line.Contains("feedback from"));
        Assert.Equal(first.Weights.Mask, again.Weights.Mask);
        Assert.Equal(first.Weights.Readout, again.Weights.Readout);
    }

    [Fact]
    public void A_device_is_probed_inside_its_bounds_and_its_own_bend_counts()
    {
        var node = Device.Of("x' = tanh(u) - x", "controls.u.min=-0.3", "controls.u.max=0.3", "training.epochs=1")
            .With("train_controls", false).With("method", "elm");
        var rig = new SharperRig();

        var (simulated, measured) = (node.Train(Digits, Quiet), node.Train(Digits, Quiet with { Device = rig }));

        Assert.InRange(rig.Largest, 0.1f, 0.3f);
        Assert.InRange(
            measured.Model.Experiment.Training.DriveSpread!.Value,
            0,
            0.7 * simulated.Model.Experiment.Training.DriveSpread!.Value);
    }

    [Fact]
    public void Substeps_follow_a_drive_that_grows_and_a_resumed_run_keeps_them()
    {
        using var folder = new TemporaryFolder();
        using var stop = new CancellationTokenSource();
        var stiffening = Device.Of("x' = u - x - x^3", "time.step=0.5", "training.epochs=2", "training.mask_rate=0.5");
        var kept = Quiet with { Folder = folder.Path, Resume = true };
        var watcher = new SmallRun.Watcher(now => (now.Updates == 50 ? stop : null)?.Cancel());

        var whole = stiffening.Train(Digits, Quiet).Model;
        Assert.ThrowsAny<OperationCanceledException>(() => stiffening.Train(Digits, kept, watcher, stop.Token));
        var resumed = stiffening.Train(Digits, kept).Model;

        Assert.InRange(whole.Architecture.Setup.Substeps, stiffening.Setup.Substeps + 1, 1024);
        Assert.Equal(whole.Weights.Mask, resumed.Weights.Mask);
        Assert.Equal(whole.Architecture.Setup.Substeps, Model.Load(folder.Path).Architecture.Setup.Substeps);
    }

    // One device, with its state, its input and its output in any units and about any offsets.
    private static Experiment Node(
        double state = 1, double stateOffset = 0, double input = 1, double output = 1, double outputOffset = 0)
    {
        var x = string.Create(CultureInfo.InvariantCulture, $"(x/{state} - {stateOffset})");
        return Device.Of(
            string.Create(CultureInfo.InvariantCulture, $"x' = {state}*(tanh(u/{input}) - {x})"),
            string.Create(CultureInfo.InvariantCulture, $"system.output={output}*({x} + {outputOffset})"),
            string.Create(CultureInfo.InvariantCulture, $"states.x={state * stateOffset}"),
            "time.step=1",
            "time.input=40",
            "training.epochs=6",
            "training.checks=false");
    }

    private sealed class Statuses : List<string>, IListener
    {
        public void Notice(string text) => Add(text);

        public void Status(string text) => Add(text);
    }

    private sealed class SharperRig : IDevice
    {
        public Recording Recording { get; } = new(["x"], ReadoutOnly: true);

        public float Largest { get; private set; }

        public void Run(Waveforms waveforms, Traces traces, CancellationToken cancellation)
        {
            for (var example = 0; example < waveforms.Examples; example++)
            {
                var played = waveforms.Input("u", example);
                Largest = Math.Max(Largest, played.Max(Math.Abs));
                traces.Write("x", example, Array.ConvertAll(played, u => MathF.Tanh(12 * u)));
            }
        }
    }
}
