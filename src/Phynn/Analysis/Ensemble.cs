using Phynn.Kernels;
using Phynn.Numerics;
using Phynn.Simulation;

namespace Phynn.Analysis;

/// <summary>
/// Eight random drives, played without noise, after which the device is left to run. Each has a twin in the next lane
/// whose drive is very nearly the same. Sizes are rms values of the outputs, as kernels hold them.
/// </summary>
internal sealed class Ensemble
{
    public const int Pairs = Lanes / 2;

    /// <summary>How far twins are apart, as a share of how far two pairs are.</summary>
    public const double Closeness = 1e-3;

    private const int Lanes = LaneArray.Lanes;

    private readonly Channels channels;
    private readonly Workspace workspace = new(Lanes, new Workers(1));
    private readonly Waveforms waveforms;
    private readonly Simulator simulator;
    private readonly SimulationState state;
    private int lastSteps;

    /// <exception cref="DivergedException">It does not get through one example.</exception>
    public Ensemble(Setup setup, long seed, double driveSpread)
    {
        channels = Channels.Of(Probe.Quiet(setup)) with { FirstOutput = 1 };
        waveforms = new Waveforms(channels, workspace) { Examples = Lanes };
        waveforms.Set(null, null, seed);

        // Several inputs get the same share of their scales.
        driveSpread /= setup.Scales.OfInput(setup.System.Inputs[0]);
        for (var pair = 0; pair < Pairs; pair++)
        {
            var drive = Probe.Drive(setup, seed + pair, driveSpread);
            var nudge = Probe.Drive(setup, seed + pair + Pairs, Closeness * driveSpread);
            waveforms.Drive.Write(2 * pair, 0, drive);
            waveforms.Drive.Write((2 * pair) + 1, 0, [.. drive.Zip(nudge, (a, b) => a + b)]);
        }

        simulator = new Simulator(channels, workspace, []);
        state = simulator.NewState();
        simulator.Run(waveforms, new Leg(null, state, lastSteps = setup.Grid.EndSteps));
        waveforms.Drive.Block(0).Clear();
    }

    /// <summary>Runs on with no drive, for at most the grid's steps from t = 0.</summary>
    public void Advance(int steps) => simulator.Advance(waveforms, new Leg(state, state, lastSteps = steps));

    /// <summary>How much the outputs of the last run differ between drives, from a row on.</summary>
    public double Spread(int from = 1) => Rms(from, (row, pair) => row[2 * pair] - row[2 * (pair + 1) % Lanes]);

    /// <summary>How large they are.</summary>
    public double Size(int from = 1) => Rms(from, (row, pair) => row[2 * pair]);

    /// <summary>How much they differ between the twins of one pair.</summary>
    public double Gap(int pair) => Rms(1, (row, _) => row[2 * pair] - row[(2 * pair) + 1], pairs: 1);

    /// <summary>Moves a twin, with its past, to this share of its distance from the other.</summary>
    public void Narrow(int pair, double share)
    {
        for (var row = 0; row < state.Values.Rows; row++)
        {
            ref var twin = ref state.Values[(2 * pair) + 1, row];
            var own = state.Values[2 * pair, row];
            twin = (float)(own + (share * (twin - own)));
        }
    }

    /// <summary>Moves a twin a little of the way to the next pair.</summary>
    public void Part(int pair)
    {
        for (var row = 0; row < state.Values.Rows; row++)
        {
            state.Values[(2 * pair) + 1, row] =
                float.Lerp(state.Values[2 * pair, row], state.Values[2 * (pair + 1) % Lanes, row], (float)Closeness);
        }
    }

    private double Rms(int from, Func<ReadOnlySpan<float>, int, double> value, int pairs = Pairs)
    {
        var (sum, count) = (0.0, 0L);
        foreach (var trace in channels.System.Outputs.Select(channels.Trace))
        {
            var width = trace.Shape.Size * Lanes;
            var rows = workspace[trace].Span().Slice(trace.Row(from) * width, (lastSteps + 1 - from) * width);
            for (; rows.Length > 0; rows = rows[Lanes..])
            {
                for (var pair = 0; pair < pairs; pair++, count++)
                {
                    var part = value(rows, pair);
                    sum += part * part;
                }
            }
        }

        return Math.Sqrt(sum / count);
    }
}
