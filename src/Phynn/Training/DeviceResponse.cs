using Phynn.Data;
using Phynn.Network;
using Phynn.Numerics;
using Phynn.Simulation;

namespace Phynn.Training;

/// <summary>What a device does with white drives of growing size, told from its recorded outputs alone.</summary>
/// <param name="Drive">The rms drive at which the response turns nonlinear, in the first input's unit.</param>
/// <param name="Frequency">The response's rms frequency, in cycles per step. Null if too few steps are read.</param>
/// <param name="IsEven">Whether it all but ignores the drive's sign, as an intensity that rests at zero does.</param>
internal sealed record DeviceResponse(double Drive, double? Frequency, bool IsEven)
{
    // Sizes double, from 2^Lowest times the drive that the equations suggest.
    private const int Lowest = -2;
    private const int Sizes = 7;
    private const int FewestSteps = 8;

    // The share of the response that is beyond second order, where it counts as turning. The second order itself is no
    // guide: it dwarfs the first wherever the device happens to rest near an extremum.
    private const double Turning = 0.1;

    // A response that grows this much when its drive doubles has passed a threshold, as a neuron's does. Training on
    // spikes fails, so the drive is cut until even its limit lies below them.
    private const double Firing = 5;
    private const double BelowThreshold = 7;

    /// <param name="setup">The equations, which say roughly how large a drive may be.</param>
    /// <param name="device">Left out, the simulator, without noise.</param>
    /// <param name="workers">The threads to use.</param>
    /// <param name="cancellation">Stops after a batch.</param>
    public static DeviceResponse Of(Setup setup, IDevice? device, Workers workers, CancellationToken cancellation)
    {
        var natural = setup.NaturalDrive(setup.System.Inputs[0]);
        var ladder = new Ladder(device is null ? Probe.Quiet(setup) : setup, device, natural, workers);
        var (smaller, below, drive) = (ladder.Play(Lowest, cancellation), 0.0, natural);

        // It stops at the first size that bends, so a rig is never driven far beyond where training takes it.
        for (var size = Lowest + 1; size < Lowest + Sizes; size++)
        {
            var larger = ladder.Play(size, cancellation);
            var share = larger.Beyond(smaller);
            smaller = larger;
            if (share >= Turning)
            {
                // Between two sizes, the share is taken to grow with the square of the drive.
                var between = (Math.Sqrt(Turning) - Math.Sqrt(below)) / (Math.Sqrt(share) - Math.Sqrt(below));
                drive = Math.ScaleB(natural * (1 + between), size - 1);
                drive /= device is null && ladder.Fires(size + 1, larger, cancellation) ? BelowThreshold : 1;
                break;
            }

            below = share;
        }

        var frequency = setup.Grid.ReadoutSteps < FewestSteps ? null : smaller.Frequency();
        return new DeviceResponse(drive, frequency, smaller.IsEven);
    }

    /// <summary>Plays white waveforms, which are a mask's columns. An example picks and sizes one.</summary>
    private sealed class Ladder
    {
        // With both signs and two idle examples, they fill one block.
        private const int Shapes = (LaneArray.Lanes - 2) / 2;

        private readonly Setup setup;
        private readonly Evaluation evaluation;

        public Ladder(Setup setup, IDevice? device, double natural, Workers workers)
        {
            this.setup = setup;
            var schema = new DataSchema { Task = TaskKind.Regression, Features = Shapes, TargetNames = [""] };
            var unscaled = new Scaling(new float[Shapes], [.. Enumerable.Repeat(1f, Shapes)]);
            var architecture = new Architecture(setup, schema, unscaled);
            var weights = Weights.Start(architecture, natural, seed: 0);
            var network = PhysicalNetwork.Of(architecture, weights, LaneArray.Lanes, workers);
            evaluation = new Evaluation(network, device ?? network.Simulator([]));
        }

        public bool Fires(int size, Rung half, CancellationToken cancellation)
        {
            try
            {
                return Play(size, cancellation).Size() > Firing * half.Size();
            }
            catch (DivergedException)
            {
                return true;
            }
        }

        public Rung Play(int size, CancellationToken cancellation)
        {
            var picks = new float[LaneArray.Lanes * Shapes];
            for (var i = 0; i < 2 * Shapes; i++)
            {
                picks[(i * Shapes) + (i / 2)] = MathF.ScaleB(i % 2 == 0 ? 1 : -1, size);
            }

            var examples = new Examples(picks, LaneArray.Lanes, Shapes);
            return new Rung(setup, Shapes, evaluation.Samples(examples, RandomStream.For(size, "probe"), cancellation));
        }
    }

    /// <summary>The samples at one size: [shape][sign][sample], and then two examples with no drive.</summary>
    private sealed class Rung(Setup setup, int shapes, float[] table)
    {
        // The share of the response that follows the drive's sign, below which that is no more than rounding.
        private const double Signed = 0.01;

        private readonly int samples = setup.Samples;

        public bool IsEven => Length(Odd) < Signed * Length(Even);

        /// <summary>
        /// The rms of what is beyond second order, over that of the whole response. Against half the drive, a first
        /// order doubles and a second quadruples. Outputs count alike, whatever their units.
        /// </summary>
        public double Beyond(Rung half)
        {
            var (sum, outputs, first) = (0.0, 0, 0);
            foreach (var output in setup.System.Outputs)
            {
                var count = setup.Grid.ReadoutSteps * output.Value.Shape.Size;
                var (whole, beyond, noise) = (0.0, 0.0, 0.0);
                for (var i = 0; i < shapes * count; i++)
                {
                    var (shape, j) = (i / count, first + (i % count));
                    whole += Square(Odd(shape, j)) + Square(Even(shape, j));
                    beyond += Square(Odd(shape, j) - (2 * half.Odd(shape, j)))
                        + Square(Even(shape, j) - (4 * half.Even(shape, j)));
                    noise += Square(2 * Odd(shapes, j)) / 2;
                }

                // Noise of variance v adds 19.5 v to that. Half as much again is taken off, so chance cannot pass.
                if (whole > 3 * noise)
                {
                    (sum, outputs) = (sum + Math.Sqrt(Math.Max(0, beyond - (30 * noise)) / whole), outputs + 1);
                }

                first += count;
            }

            return outputs == 0 ? 0 : sum / outputs;
        }

        /// <summary>The length of the whole response.</summary>
        public double Size() => double.Hypot(Length(Odd), Length(Even));

        /// <summary>From the changes between neighbouring samples of the first output.</summary>
        public double? Frequency()
        {
            var elements = setup.System.Outputs[0].Value.Shape.Size;
            var (changes, squares) = (0.0, 0.0);

            // An even response has a mean, which the next shape shares.
            Func<int, int, double> swing = IsEven ? (shape, j) => Even(shape, j) - Even((shape + 1) % shapes, j) : Odd;
            for (var shape = 0; shape < shapes; shape++)
            {
                for (var j = elements; j < setup.Grid.ReadoutSteps * elements; j++)
                {
                    changes += Square(swing(shape, j) - swing(shape, j - elements));
                    squares += Square(swing(shape, j));
                }
            }

            // A sine of f cycles per step changes by 2 sin(πf) times its rms.
            return changes > 0 ? Math.Asin(Math.Min(1, Math.Sqrt(changes / squares) / 2)) / Math.PI : null;
        }

        private static double Square(double x) => x * x;

        private double Length(Func<int, int, double> part) =>
            Math.Sqrt(Enumerable.Range(0, shapes * samples).Sum(i => Square(part(i / samples, i % samples))));

        private double At(int shape, int sign, int sample) => table[(((2 * shape) + sign) * samples) + sample];

        private double Odd(int shape, int sample) => (At(shape, 0, sample) - At(shape, 1, sample)) / 2;

        private double Even(int shape, int sample) =>
            (At(shape, 0, sample) + At(shape, 1, sample) - At(shapes, 0, sample) - At(shapes, 1, sample)) / 2;
    }
}
