using Phynn.Equations;
using Phynn.Kernels;
using Phynn.Numerics;
using Phynn.Rules;
using Phynn.Simulation;
using Phynn.Simulation.Probing;

namespace Phynn;

/// <summary>How far the compiled adjoint lies from central differences of the float64 interpreter.</summary>
public sealed class GradientCheck
{
    private const int Directions = 2;
    private const double Nudge = 1e-7;

    // Controls are moved a little from their start, where a factor of 1 or 0 could hide a fault.
    private const double Jitter = 0.02;

    private GradientCheck()
    {
    }

    /// <summary>An input's mask, a trained control or a trained parameter.</summary>
    public string Name { get; private init; } = "";

    /// <summary>
    /// The error along random directions, over the gradient's length. NaN if both gradients are zero, since nothing
    /// has then been tested.
    /// </summary>
    public double RelativeError { get; private init; }

    /// <summary>The Euclidean length of the adjoint's gradient. What has none cannot learn.</summary>
    public double Length { get; private init; }

    /// <summary>Checks the gradient of a random weighted sum of the readout's samples, for one random input.</summary>
    internal static IReadOnlyList<GradientCheck> Of(
        Setup setup, long seed, double driveSpread = 0.1, VectorWidth? width = null)
    {
        setup = Probe.Quiet(setup);
        var (system, channels) = (setup.System, Channels.Of(setup));
        using var workers = new Workers(1, width);
        var workspace = new Workspace(1, workers);
        var waveforms = new Waveforms(channels, workspace) { Examples = 1 };
        var trained = new Trained(channels, workspace, mask: true, system.Variables.Where(v => v.Trained));
        var random = RandomStream.For(seed, "gradient check");
        var (scales, unit) = (setup.Scales, setup.Scales.OfInput(system.Inputs[0]));

        waveforms.Set(
            system.Controls.ToDictionary(c => c.Name, c => Waveforms.StartOf(Jittered(c, scales), setup.Grid, seed)),
            null,
            seed);
        waveforms.Drive.Write(0, 0, setup.ScaleDrive(Probe.Drive(setup, seed, driveSpread), _ => 1 / unit));
        foreach (var (index, channel) in system.Outputs.Select(channels.SampleGradient).Index())
        {
            workspace.Write(
                channel, 0, channel.First, [.. Normals(random.Fork(~index), channel).Select(value => (float)value)]);
        }

        var simulator = new Simulator(channels, workspace, system.States.Select(state => state.Name));
        simulator.Run(waveforms);
        var adjoint = new AdjointPass(channels, trained).Loops();
        var rebuild = Rebuilding.Of(channels, adjoint.SelectMany(loop => loop.Read), simulator.Recording.Signals);
        new Kernel([.. rebuild, .. adjoint], workspace).Run(0, 0);

        var reference = new Reference(channels, workspace);
        return
        [
            .. system.Inputs.Select(input => reference.Check(
                $"mask of {input.Name}", channels.Drive(input), driveSpread / unit, scales.OfInput(input), random)),
            .. trained.Variables.Select(v => reference.Check(
                v.Name, channels.Value(v), SizeOf(v, scales), scales.OfVariable(v.Name).Size, random)),
        ];
    }

    internal static double SizeOf(Variable variable, Scales scales) =>
        scales.OfVariable(variable.Name) is var scale && scale == Scale.One ? variable.Magnitude : scale.Size;

    private static Variable Jittered(Variable control, Scales scales) =>
        control with { Spread = Math.Max(control.Spread, Jitter * SizeOf(control, scales)) };

    private static double[] Normals(RandomStream random, Channel channel) =>
        [.. Enumerable.Range(0, (int)channel.Length).Select(i => random.Normal(i))];

    private sealed class Reference
    {
        private readonly Channels channels;
        private readonly Workspace workspace;
        private readonly Interpreter interpreter = new();
        private readonly List<Loop> pass;

        public Reference(Channels channels, Workspace workspace)
        {
            this.channels = channels;
            this.workspace = workspace;
            pass = Simulator.Pass(channels, []);
            var system = channels.System;
            var given = system.Inputs.Select(channels.Drive).Concat(system.Variables.Select(channels.Value));
            foreach (var channel in given)
            {
                Compiled(channel).CopyTo(interpreter[channel], 0);
            }
        }

        // A gradient is for a value in its unit. So is a drive's channel, but a control's is in the user's units.
        public GradientCheck Check(string name, Channel channel, double magnitude, double unit, RandomStream random)
        {
            var isDrive = channel.Kind == Kind.Drive;
            var gradient = Array.ConvertAll(
                Compiled(channel.As(isDrive ? Kind.DriveGradient : Kind.Gradient)), value => value / unit);
            var length = Math.Sqrt(gradient.Sum(value => value * value));
            var (error, size) = (0.0, length);
            for (var i = 0; i < Directions; i++)
            {
                var (direction, nudge) = (Normals(random.Fork(i), channel), Nudge * magnitude);
                var slope =
                    (Objective(channel, direction, nudge) - Objective(channel, direction, -nudge))
                    / (2 * nudge * (isDrive ? unit : 1));
                error = Math.Max(error, Math.Abs(slope - gradient.Zip(direction, (a, b) => a * b).Sum()));
                size = Math.Max(size, Math.Abs(slope));
            }

            return new GradientCheck { Name = name, RelativeError = error / size, Length = length };
        }

        private double Objective(Channel channel, double[] direction, double distance)
        {
            double[] start = [.. interpreter[channel]];
            start.Zip(direction, (value, along) => value + (distance * along)).ToList().CopyTo(interpreter[channel]);
            interpreter.Run(pass);
            start.CopyTo(interpreter[channel], 0);
            return channels.System.Outputs.Sum(output =>
            {
                var weights = Compiled(channels.SampleGradient(output));
                return interpreter[channels.Trace(output)][^weights.Length..].Zip(weights, (a, b) => a * b).Sum();
            });
        }

        // The first example's values.
        private double[] Compiled(Channel channel)
        {
            var stride = channel.HasLanes ? LaneArray.Lanes : 1;
            return [.. workspace[channel].Span().ToArray().Where((_, i) => i % stride == 0)
                .Select(value => (double)value)];
        }
    }
}
