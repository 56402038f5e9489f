using System.Runtime.CompilerServices;
using Phynn.Kernels;
using Phynn.Numerics;
using Phynn.Simulation;

namespace Phynn.Network;

/// <summary>
/// The mask, the waveforms and the readout of a network, with room for one batch, and the stages that take a batch
/// through them. Any device can stand between the mask and the readout.
/// </summary>
internal sealed class PhysicalNetwork
{
    /// <param name="architecture">The system and the scaling of its inputs.</param>
    /// <param name="channels">Those of the architecture's setup.</param>
    /// <param name="batch">Examples at a time. With the batch of training, noise repeats that of the last test.</param>
    /// <param name="workers">The threads to use.</param>
    public PhysicalNetwork(Architecture architecture, Channels channels, int batch, Workers workers)
    {
        Architecture = architecture;
        Channels = channels;
        Workspace = new Workspace(batch, workers);
        Waveforms = new Waveforms(channels, Workspace);
        Inputs = new InputBatch(Workspace.Capacity, architecture.Scaling, workers);
        Mask = new Mask(architecture.Setup.DriveRows, architecture.Schema.Features, workers);
        Readout = new Readout(channels, Workspace, architecture.Schema.Outputs);
    }

    public Architecture Architecture { get; }

    public Channels Channels { get; }

    public Workspace Workspace { get; }

    public Workers Workers => Workspace.Workers;

    public Waveforms Waveforms { get; }

    public InputBatch Inputs { get; }

    public Mask Mask { get; }

    public Readout Readout { get; }

    public int MaskLength => Architecture.Setup.DriveRows * Architecture.Schema.Features;

    /// <summary>A network with these weights, to be run and not trained.</summary>
    public static PhysicalNetwork Of(Architecture architecture, Weights weights, int batch, Workers workers)
    {
        var network = new PhysicalNetwork(architecture, Channels.Of(architecture.Setup), batch, workers);
        network.Load(weights);
        return network;
    }

    /// <summary>The simulator as this network's device.</summary>
    /// <param name="states">What it records besides the outputs.</param>
    /// <param name="refine">How many steps it takes within each of the grid's.</param>
    public Simulator Simulator(IEnumerable<string> states, int refine = 1) => new(Channels, Workspace, states, refine);

    public Traces Traces(IDevice device) => new(Channels, Workspace, Waveforms, device.Recording);

    /// <summary>From examples to the waveforms m(t)·x.</summary>
    public Stage Encode() => new BatchStage([MethodImpl(Simd.Hot)] (batch) =>
    {
        Inputs.Load(batch.Source, batch.Indices.Span, batch.Augmentation, batch.Random.Fork(0));
        Mask.Encode(Inputs, Waveforms.Drive);
        Waveforms.Examples = batch.Count;
        Waveforms.Random = batch.Random.Fork(1);
    });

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

    /// <summary>From traces to the scores z = w·samples + bias.</summary>
    public Stage ReadOut() => new BlockStage([MethodImpl(Simd.Hot)] (_, block, _) => Readout.Score(block));

    public void Load(Weights weights)
    {
        var setup = Architecture.Setup;
        Mask.Write(
            MaskPart.Weights, setup.DriveToKernel(setup.CollapseDrive(weights.Mask, Architecture.Schema.Features)));
        Waveforms.Set(weights.Controls, weights.Parameters, 0);
        new ReadoutUnits(setup, Readout.Standard)
            .ToKernel(weights, Readout.Values(Readout.Weights), Readout.Values(Readout.Bias));
    }

    public Weights Weights()
    {
        var setup = Architecture.Setup;
        var (readout, bias) = new ReadoutUnits(setup, Readout.Standard)
            .ToUser(Readout.Values(Readout.Weights), Readout.Values(Readout.Bias));
        return new(
            setup.ExpandDrive(setup.DriveToUser(ReadMask(MaskPart.Weights)), Architecture.Schema.Features),
            Waveforms.Controls.ToDictionary(name => name, Waveforms.Control),
            Waveforms.Parameters.ToDictionary(name => name, Waveforms.Parameter),
            readout,
            bias);
    }

    public float[] ReadMask(MaskPart part)
    {
        var values = GC.AllocateUninitializedArray<float>(MaskLength);
        Mask.Read(part, values);
        return values;
    }
}
