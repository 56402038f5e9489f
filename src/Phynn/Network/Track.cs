using System.Runtime.CompilerServices;
using Phynn.Kernels;
using Phynn.Numerics;
using Phynn.Simulation;

namespace Phynn.Network;

/// <summary>Where a device plays: the waveforms and traces of a batch of examples, or of stretches.</summary>
internal sealed class Track
{
    public Track(Channels channels, int batch, Workers workers)
    {
        Channels = channels;
        Workspace = new Workspace(batch, workers);
        Waveforms = new Waveforms(channels, Workspace);
    }

    public Channels Channels { get; }

    public Workspace Workspace { get; }

    public Waveforms Waveforms { get; }

    /// <summary>The steps from rest to the start of what was played last. Only a stream goes on from a state.</summary>
    public long Origin { get; set; }

    /// <summary>The simulator as this track's device.</summary>
    /// <param name="states">What it records besides the outputs.</param>
    /// <param name="refine">How many steps it takes within each of the grid's.</param>
    /// <param name="follower">The pass of a rule that it keeps values for.</param>
    public Simulator Simulator(IEnumerable<string> states, int refine = 1, IReadOnlyList<Loop>? follower = null) =>
        new(Channels, Workspace, states, refine, follower);

    public Traces Traces(IDevice device) => new(Channels, Workspace, Waveforms, device.Recording);

    /// <summary>From waveforms to traces. The simulator takes a block at a time, any other device the batch.</summary>
    public Stage Play(IDevice device)
    {
        if (device is Simulator simulator)
        {
            return new BlockStage(
                [MethodImpl(Simd.Hot)] (_, block, thread) => simulator.RunBlock(Waveforms, block, thread),
                _ => simulator.RequireFinite(Waveforms));
        }

        var (traces, bounds) = (Traces(device), Bounds.Of(Channels.Setup));
        return new BatchStage(batch =>
        {
            // Nothing that is not finite, or is beyond its bounds, may reach hardware.
            SpareLanes.Fill(Waveforms.Drive.Block(batch.Blocks - 1), batch.Count);
            if (Divergence.InWaveforms(Channels.System, Waveforms) is { } fault)
            {
                throw new DivergedException(fault);
            }

            bounds.Require(Waveforms);
            device.Run(Waveforms, traces, batch.Cancellation);
            traces.Complete();
        });
    }
}
