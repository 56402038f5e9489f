using System.Runtime.CompilerServices;
using Phynn.Data;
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
    private readonly Track own;

    /// <param name="architecture">The system and the scaling of its inputs.</param>
    /// <param name="channels">Those that the device plays on: of the architecture's setup, or of a stretch.</param>
    /// <param name="batch">
    /// Examples at a time, or a stream's stretches. With the batch of training, noise repeats that of the last test.
    /// </param>
    /// <param name="workers">The threads to use.</param>
    /// <param name="lessons">The examples that the mask will learn from, if it learns.</param>
    public PhysicalNetwork(
        Architecture architecture, Channels channels, int batch, Workers workers, Examples? lessons = null)
    {
        Architecture = architecture;
        own = architecture.IsStream
            ? new Track(
                new Channels(architecture.Setup, Past: 0),
                checked(Tile.Pad(batch) * (channels.Grid.EndSteps / channels.Grid.FrameSteps)),
                workers)
            : new Track(channels, batch, workers);
        Inputs = new InputBatch(Workspace.Capacity, architecture.Scaling, workers);
        var rounds = lessons is not null && PairedInputs.Suit(lessons, architecture.Scaling, Workspace.Capacity);
        Mask = new Mask(architecture.Setup.DriveRows, architecture.Schema.Features, workers, rounds);
        Readout = new Readout(Channels, Workspace, architecture.Schema.Outputs);
        Stream = architecture.IsStream ? new Stretches(this, channels, batch) : null;
    }

    public Architecture Architecture { get; }

    public Channels Channels => own.Channels;

    public Workspace Workspace => own.Workspace;

    public Workers Workers => Workspace.Workers;

    public Waveforms Waveforms => own.Waveforms;

    public InputBatch Inputs { get; }

    public Mask Mask { get; }

    public Readout Readout { get; }

    /// <summary>For a stream, whose examples are its frames: what joins them into stretches.</summary>
    public Stretches? Stream { get; }

    /// <summary>Where the device plays.</summary>
    public Track Track => Stream?.Track ?? own;

    public int MaskLength => Architecture.Setup.DriveRows * Architecture.Schema.Features;

    /// <summary>A network with these weights, to be run and not trained.</summary>
    /// <remarks>A stream plays so many frames at a time. Left out, they suit the simulator.</remarks>
    public static PhysicalNetwork Of(
        Architecture architecture, Weights weights, int batch, Workers workers, int? frames = null)
    {
        var setup = architecture.Setup;
        var played = architecture.IsStream ? setup.Over(frames ?? StretchLength.ToScore(setup)) : setup;
        var network = new PhysicalNetwork(architecture, Channels.Of(played), batch, workers);
        network.Load(weights);
        return network;
    }

    /// <inheritdoc cref="Track.Simulator"/>
    public Simulator Simulator(IEnumerable<string> states, int refine = 1) => Track.Simulator(states, refine);

    public Traces Traces(IDevice device) => Track.Traces(device);

    /// <summary>From examples to the waveforms m(t)·x.</summary>
    /// <param name="toLearn">Whether only an update depends on them, so that the mask may be rounded.</param>
    public Stage Encode(bool toLearn = false) => new BatchStage([MethodImpl(Simd.Hot)] (batch) =>
    {
        Inputs.Load(batch.Source, batch.Indices.Span, batch.Augmentation, batch.Random.Fork(0));
        Mask.Encode(Inputs, Waveforms.Drive, toLearn);
        Waveforms.Examples = batch.Count;
        Waveforms.Random = batch.Random.Fork(1);
    });

    /// <summary>From waveforms to traces.</summary>
    public Stage Play(IDevice device) => Stream?.Play(device) ?? own.Play(device);

    /// <summary>From traces to the scores z = w·samples + bias.</summary>
    public Stage ReadOut() => new BlockStage([MethodImpl(Simd.Hot)] (_, block, _) => Readout.Score(block));

    /// <summary>wᵀe: the gradient for an output's samples, in a block of the track.</summary>
    [MethodImpl(Simd.Hot)]
    public void PassBack(int block, int output, Span<float> gradient)
    {
        if (Stream is null)
        {
            Readout.PassBack(block, output, gradient);
        }
        else
        {
            Stream.PassBack(block, output, gradient);
        }
    }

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
