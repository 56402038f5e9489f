using Phynn.Data;
using Phynn.Equations;
using Phynn.Numerics;
using Phynn.Simulation;

namespace Phynn.Network;

/// <summary>
/// Plays stretches of a stream twice, the second time with a nudge, and tells what that changed in the outputs. It
/// needs only what a bench records. Drives and outputs are in the units of the kernels.
/// </summary>
internal sealed class Echo
{
    private const int Lanes = LaneArray.Lanes;

    private readonly Batch batch;

    /// <param name="frame">The stream's setup.</param>
    /// <param name="weights">Its controls and parameters.</param>
    /// <param name="frames">The length of a stretch.</param>
    /// <param name="stretches">How many are played.</param>
    /// <param name="workers">The threads to use.</param>
    /// <param name="belief">A system that will read the traces too.</param>
    public Echo(
        Setup frame, Weights weights, int frames, int stretches, Workers workers, DynamicalSystem? belief = null)
    {
        Track = new Track(Channels.Of(Probe.Quiet(frame).Over(frames), belief), stretches, workers);
        Track.Waveforms.Examples = stretches;
        Track.Waveforms.Set(weights.Over(frames).Controls, weights.Parameters, 0);
        batch = new Batch(new Examples(Array.Empty<float>(), 0, 1)) { Indices = new int[stretches] };
    }

    public Track Track { get; }

    /// <summary>Makes every drive white, with this rms in the first input's unit.</summary>
    public void Drive(double spread)
    {
        var drive = Track.Waveforms.Drive.Values.Span;
        var setup = Track.Channels.Setup;
        LaneMath.FillNormal(Simd.Widest, RandomStream.For(0, "echo"), drive);
        foreach (ref var value in drive)
        {
            value *= (float)(spread / setup.Scales.OfInput(setup.System.Inputs[0]));
        }
    }

    /// <summary>The value that one element of an input holds at a step of one stretch.</summary>
    public ref float DriveAt(Input input, int stretch, int step, int element)
    {
        var channel = Track.Channels.Drive(input);
        var row = (channel.Row(step) * input.Shape.Size) + element;
        return ref Track.Workspace[channel].Span(stretch / Lanes)[(row * Lanes) + (stretch % Lanes)];
    }

    public void Run(CancellationToken cancellation, params Stage[] stages)
    {
        batch.Cancellation = cancellation;
        new Pipeline(Track.Workspace.Workers, stages).Run(batch);
    }

    /// <param name="device">Left out, the simulator, without noise.</param>
    /// <param name="nudge">Changes the drives.</param>
    /// <param name="cancellation">Stops a slow device.</param>
    /// <returns>For each output, its samples [stretch][step][element] without the nudge, and what that adds.</returns>
    public (float[] Plain, float[] Change)[] Hear(IDevice? device, Action nudge, CancellationToken cancellation)
    {
        var play = Track.Play(device ?? Track.Simulator([]));
        Run(cancellation, play);
        var plain = Samples();
        nudge();
        Run(cancellation, play);
        var changed = Samples();
        for (var output = 0; output < plain.Length; output++)
        {
            for (var i = 0; i < plain[output].Length; i++)
            {
                changed[output][i] -= plain[output][i];
            }
        }

        return [.. plain.Zip(changed)];
    }

    private float[][] Samples() => [.. Track.Channels.System.Outputs.Select(output =>
    {
        var length = Track.Channels.Setup.SamplesOf(output);
        var samples = new float[checked(batch.Count * length)];
        for (var stretch = 0; stretch < batch.Count; stretch++)
        {
            Track.Workspace.Read(Track.Channels.Trace(output), stretch, 1, samples.AsSpan(stretch * length, length));
        }

        return samples;
    })];
}
