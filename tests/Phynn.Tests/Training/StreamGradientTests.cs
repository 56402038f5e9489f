using Phynn.Kernels;
using Phynn.Network;
using Phynn.Numerics;
using Phynn.Training;

namespace Phynn.Tests.Training;

public sealed class StreamGradientTests
{
    private const string Delayed = "x' = -x + g*sin(x(t - 7.3) + u + v) - y; y' = (x^2 - y)/3";

    private static readonly Experiment Basis = Experiment.Parse("""
        [system]
        equations = "x[n+1] = g*sin(x[n-4] + u[n])*cos(v[n])"
        input = "u"
        output = "x"

        [parameters]
        g = { value = 0.6, train = true }

        [controls]
        u = 0.2
        v = { value = 0.3, spread = 0.1 }

        [time]
        frame = 4

        [training]
        drive_spread = 0.2
        bias_spread = 0.2
        memory = 30
        standardise = false
        """);

    [Theory]
    [InlineData(null, "x")]
    [InlineData(Delayed, "x", "time.step=1", "time.substeps=1")]
    [InlineData(Delayed, "x", "time.step=1", "time.substeps=3", "time.hold=2", "time.readout=3", "time.settle=2")]
    [InlineData(Delayed, "y*cos(0.7*t) + u*x", "time.step=1", "time.substeps=2", "system.operating_point=true")]
    [InlineData("x' = -x + g*sin(u + v*x + 0.3*t)", "x", "time.step=0.5", "time.substeps=2")]
    [InlineData("x[n+1] = g*tanh(roll(x[n], 1) + u[n]*v[n])", "x", "u.shape=3", "u.spread=0.3")]
    public void The_adjoint_of_a_later_stretch_is_the_slope_of_its_loss_from_the_state_that_was_carried(
        string? equations, string output, params string[] settings) =>
        RequireSlopes(With(equations, output, settings).With("method", "adjoint"), ["mask", "u", "v", "g"], 0.02);

    [Fact]
    public void The_adjoint_carries_a_state_that_only_its_belief_has()
    {
        // The belief is the device, with y under another name.
        var experiment = With(Delayed, "x", ["time.step=1", "time.substeps=1", "method=adjoint"]);

        RequireSlopes(experiment.With("model.equations", Delayed.Replace('y', 'z')), ["mask", "u", "v"], 0.02);
    }

    [Theory]
    [InlineData("x[n+1] = g*x[n-4] - 0.2*x[n] + 3*u[n] + v[n]", "x")]
    [InlineData("x' = -x + g*x(t - 7.3) - u + v - y; y' = (x - y)/3", "y + u", "time.step=1", "time.hold=2")]
    [InlineData("x[n+1] = g*roll(x[n], 1) + u[n] + v[n]", "x", "u.shape=3", "time.readout=2")]
    public void On_a_linear_device_dfa_finds_the_true_slope_without_a_backward_pass(
        string equations, string output, params string[] settings) =>
        RequireSlopes(With(equations, output, settings).With("method", "dfa"), ["mask", "u"], 0.05);

    private static Experiment With(string? equations, string output, string[] settings) => Basis.With(
        settings.Append($"system.output={output}").Concat(equations is null ? [] : [$"system.equations={equations}"])
            .Select(setting => setting.Split('=', 2)).Select(pair => new Override(pair[0], pair[1], "test")));

    private static void RequireSlopes(Experiment experiment, string[] names, double tolerance)
    {
        using var workers = new Workers(1);
        var job = experiment.Job(Streams.Mixing(400).As(isStream: true)).Resolved(workers);
        var network = job.NewNetwork(workers);
        var (trained, start) = (job.TrainedIn(network), job.StartWeights());
        start = start with { Readout = Direction(start.Readout) };
        var (rule, loss) = (job.RuleFor(network, trained), new Loss(network, job.Train, 0));
        var device = network.Simulator(rule.States);
        var pipeline = new Pipeline(
            workers, network.Encode(), network.Play(device), network.ReadOut(), loss.Error(),
            rule.Differentiate(device));
        var batch = new Batch(job.Train);

        // Two stretches with the weights of the start, and a third with these.
        double LossOfThird(Weights weights)
        {
            network.Stream!.Deal([new Piece(0, 70, 96), new Piece(100, 100, 190), new Piece(200, 200, 300)]);
            foreach (var played in new[] { start, start, weights })
            {
                network.Load(played);
                network.Stream.Next(batch, whole: true);
                pipeline.Run(batch);
            }

            return loss.Sum / batch.Count;
        }

        foreach (var name in names)
        {
            LossOfThird(start);
            var gradient = name == "mask" ? MaskGradient(job, network, trained.DriveGradient!, batch) : Sum(name);
            var length = Math.Sqrt(gradient.Sum(value => value * value));
            float[] along =
                [.. gradient.Zip(Direction(gradient), (value, stray) => (float)((value / length) + (stray / 3)))];
            var slope = (LossOfThird(Moved(name, along, 3e-3f)) - LossOfThird(Moved(name, along, -3e-3f))) / 6e-3;
            Near.Equal(slope, gradient.Zip(along).Sum(pair => pair.First * pair.Second), tolerance * length, name);
        }

        double[] Sum(string name)
        {
            var variable = trained.Variables.Single(candidate => candidate.Name == name);
            var location = network.Workspace[network.Channels.Value(variable).As(Kind.Gradient)];
            var unit = network.Channels.Scales.OfVariable(name).Size;
            return [.. Enumerable.Range(0, location.Length)
                .Select(i => Enumerable.Range(0, batch.Blocks).Sum(block => location.Span(block)[i] / unit))];
        }

        Weights Moved(string name, float[] along, float step)
        {
            var grid = network.Channels.Grid;
            float[] Shift(float[] values, bool isWaveform) => [.. values.Zip(
                isWaveform ? grid.Expand(along, grid.EndSteps) : along, (value, change) => value + (step * change))];
            Dictionary<string, float[]> In(IReadOnlyDictionary<string, float[]> all, bool areWaveforms) =>
                all.ToDictionary(one => one.Key, one => one.Key == name ? Shift(one.Value, areWaveforms) : one.Value);
            return start with
            {
                Mask = name == "mask" ? Shift(start.Mask, true) : start.Mask,
                Controls = In(start.Controls, true),
                Parameters = In(start.Parameters, false),
            };
        }
    }

    private static float[] Direction(Array like) => [.. Streams.White(like.Length, 7).Select(value => (float)value)];

    private static double[] MaskGradient(TrainingJob job, PhysicalNetwork network, LaneArray drives, Batch batch)
    {
        var scaling = job.Architecture.Scaling;
        var unit = network.Channels.Scales.OfInput(network.Channels.System.Inputs[0]);
        return [.. Enumerable.Range(0, drives.Rows).Select(row => Enumerable.Range(0, batch.Count).Sum(example =>
            drives[example, row] / unit * (job.Train.Floats(batch.Indices.Span[example])[0] - scaling.Offset[0])
                * scaling.Scale[0]))];
    }
}
