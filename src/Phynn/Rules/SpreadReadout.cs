using System.Runtime.CompilerServices;
using Phynn.Network;
using Phynn.Numerics;

namespace Phynn.Rules;

/// <summary>
/// A stream's feedback signal: the readout's weights, spread back in time by the device's mean response h. An error e
/// asks the input that played τ steps earlier to move along B(τ)ᵀe, where B(τ) = Σ over samples s of w(s)·h(τ + s).
/// </summary>
internal sealed class SpreadReadout
{
    private const int Lanes = LaneArray.Lanes;

    private readonly PhysicalNetwork network;
    private readonly TimeGrid grid;
    private readonly Tap[] taps;
    private readonly int inputs;
    private readonly int reach;

    // The readout's column for each sample of each output element, [element][step].
    private readonly int[] columns;
    private readonly float[] weights;

    // For one score, [input][step], over the frames that it reaches. Its own frame is the last.
    private readonly float[] signal;

    // B: [held step][input] by [frames later][score].
    private readonly float[] matrix;

    public SpreadReadout(PhysicalNetwork network, IEnumerable<Tap> response)
    {
        (this.network, grid, taps) = (network, network.Channels.Grid, [.. response]);
        var setup = network.Channels.Setup;
        inputs = setup.System.Inputs.Sum(input => input.Shape.Size);
        reach = (taps.Select(tap => tap.Lag).DefaultIfEmpty().Max() / grid.EndSteps) + 2;
        var found = new List<int>();
        foreach (var size in setup.System.Outputs.Select(output => output.Value.Shape.Size))
        {
            var first = found.Count;
            found.AddRange(Enumerable.Range(0, size * grid.ReadoutSteps)
                .Select(i => first + (i % grid.ReadoutSteps * size) + (i / grid.ReadoutSteps)));
        }

        (columns, weights) = ([.. found], new float[found.Count]);
        signal = new float[inputs * reach * grid.EndSteps];
        matrix = new float[MemoryLimit.RequireArray(
            (double)setup.DriveRows * reach * Scores, sizeof(float), "DFA's feedback", "Use --method adjoint.")];
    }

    private int Scores => network.Readout.Errors.Rows;

    /// <summary>Works B out from the readout as it is now.</summary>
    [MethodImpl(Simd.Hot)]
    public void Update()
    {
        var (readout, frame, read) = (network.Readout, grid.EndSteps, grid.ReadoutSteps);
        for (var score = 0; score < Scores; score++)
        {
            var row = readout.Values(readout.Weights)[(score * columns.Length)..];
            for (var i = 0; i < columns.Length; i++)
            {
                weights[i] = row[columns[i]] * (readout.Standard?.Gain[columns[i]] ?? 1);
            }

            Array.Clear(signal);
            foreach (var (input, output, lag, gain) in taps)
            {
                var end = ((input + 1) * reach * frame) - lag;
                LaneMath.AddScaled(weights.AsSpan(output * read), gain, signal.AsSpan(end - read, read));
            }

            var target = score;
            for (var step = 0; step < frame; step += grid.HoldSteps)
            {
                for (var input = 0; input < inputs; input++)
                {
                    for (var later = 0; later < reach; later++, target += Scores)
                    {
                        matrix[target] = signal[((((input + 1) * reach) - 1 - later) * frame) + step];
                    }
                }
            }
        }
    }

    /// <summary>Σ Bᵀe over the errors of each frame and those after it in its stretch.</summary>
    /// <param name="block">Of the stretches.</param>
    /// <param name="pull">Receives [frame][held step][input][lane].</param>
    [MethodImpl(Simd.Hot)]
    public void Apply(int block, Span<float> pull)
    {
        var errors = network.Readout.Errors.Values.Span;
        var (frames, length) = (network.Stream!.Frames, network.Channels.Setup.DriveRows * Lanes);
        for (var frame = 0; frame < frames; frame++)
        {
            var later = errors.Slice(
                ((block * frames) + frame) * Scores * Lanes, Math.Min(reach, frames - frame) * Scores * Lanes);
            LaneMatrix.Multiply(
                network.Workers.Width, matrix, reach * Scores, later, pull.Slice(frame * length, length), add: false);
        }
    }
}
