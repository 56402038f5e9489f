using Phynn.Kernels;
using Phynn.Numerics;

namespace Phynn.Simulation;

/// <summary>A device with the waveforms that it plays and the traces that it fills.</summary>
internal sealed class Connection(IDevice device, Channels channels, Workspace workspace, Waveforms waveforms)
{
    public Traces Traces { get; } = new(channels, workspace, waveforms, device.Recording);

    public void Run(CancellationToken cancellation)
    {
        if (device is Simulator)
        {
            device.Run(waveforms, Traces, cancellation);
            return;
        }

        SpareLanes.Fill(waveforms.Drive.Block(LaneArray.BlocksFor(waveforms.Examples) - 1), waveforms.Examples);

        // Nothing that is not finite may reach hardware, or be learned from.
        if (Divergence.InWaveforms(channels.System, waveforms) is { } fault)
        {
            throw new DivergedException(fault);
        }

        device.Run(waveforms, Traces, cancellation);
        Traces.Complete();
    }
}
