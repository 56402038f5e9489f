using System.Runtime.CompilerServices;
using Phynn.Data;
using Phynn.Kernels;
using Phynn.Numerics;
using Phynn.Simulation;

namespace Phynn.Network;

/// <summary>
/// The mask, the waveforms and the readout of a network, with room for one batch. Any device can stand between them.
/// </summary>
internal sealed class PhysicalNetwork
{
    private readonly Architecture architecture;
    private readonly Action<int, int> scoreBlock;

    public PhysicalNetwork(Architecture architecture, Channels channels, int batch, Examples typical, Workers workers)
    {
        this.architecture = architecture;
        Channels = channels;
        Workspace = new Workspace(batch, workers);
        Waveforms = new Waveforms(channels, Workspace);
        Inputs = new InputBatch(Workspace.Capacity, architecture.Scaling, typical, workers);
        Mask = new Mask(architecture.Setup.DriveRows, architecture.Schema.Features, workers);
        Readout = new Readout(channels, Workspace, architecture.Schema.Outputs);
        scoreBlock = (block, _) => Readout.Score(block);
    }

    public Channels Channels { get; }

    public Workspace Workspace { get; }

    public Waveforms Waveforms { get; }

    public InputBatch Inputs { get; }

    public Mask Mask { get; }

    public Readout Readout { get; }

    public int MaskLength => architecture.Setup.DriveRows * architecture.Schema.Features;

    public Connection Connect(IDevice device) => new(device, Channels, Workspace, Waveforms);

    public void Load(Weights weights)
    {
        Mask.Write(MaskPart.Weights, architecture.Setup.CollapseDrive(weights.Mask, architecture.Schema.Features));
        Waveforms.Set(weights.Controls, weights.Parameters, 0);
        weights.Readout.CopyTo(Readout.Values(Readout.Weights));
        weights.Bias.CopyTo(Readout.Values(Readout.Bias));
    }

    public Weights Weights() => new(
        architecture.Setup.ExpandDrive(ReadMask(MaskPart.Weights), architecture.Schema.Features),
        Waveforms.Controls.ToDictionary(name => name, Waveforms.Control),
        Waveforms.Parameters.ToDictionary(name => name, Waveforms.Parameter),
        Readout.Values(Readout.Weights).ToArray(),
        Readout.Values(Readout.Bias).ToArray());

    public float[] ReadMask(MaskPart part)
    {
        var values = GC.AllocateUninitializedArray<float>(MaskLength);
        Mask.Read(part, values);
        return values;
    }

    /// <summary>Turns a batch of examples into the waveforms m(t)·x.</summary>
    /// <param name="examples">Where they come from.</param>
    /// <param name="indices">Which of them.</param>
    /// <param name="random">The source of the batch's augmentation and noise.</param>
    /// <param name="augmentation">How to vary them, if at all.</param>
    [MethodImpl(Simd.Hot)]
    public void Encode(
        Examples examples, ReadOnlySpan<int> indices, RandomStream random, Augmentation? augmentation = null)
    {
        Inputs.Load(examples, indices, augmentation, random.Fork(0));
        Mask.Encode(Inputs, Waveforms.Drive);
        Waveforms.Examples = indices.Length;
        Waveforms.Random = random.Fork(1);
    }

    /// <summary>
    /// Plays all the examples in order. After each batch it reports the first of them and how many there were.
    /// </summary>
    public void PlayAll(
        Examples examples,
        Connection device,
        RandomStream random,
        Action<int, int> played,
        CancellationToken cancellation)
    {
        var indices = new int[Workspace.Capacity];
        for (var first = 0; first < examples.Count; first += indices.Length)
        {
            cancellation.ThrowIfCancellationRequested();
            var count = Math.Min(indices.Length, examples.Count - first);
            for (var i = 0; i < count; i++)
            {
                indices[i] = first + i;
            }

            Encode(examples, indices.AsSpan(0, count), random.Fork(first));
            device.Run(cancellation);
            played(first, count);
        }
    }

    /// <summary>[example][output], in the targets' own units.</summary>
    public float[] Scores(
        Examples examples, Connection device, TargetScale scale, RandomStream random, CancellationToken cancellation)
    {
        var outputs = architecture.Schema.Outputs;
        var scores = new float[MemoryLimit.RequireArray(
            (double)examples.Count * outputs, sizeof(float), "The scores", "Use fewer examples at a time.")];
        PlayAll(examples, device, random, Collect, cancellation);
        return LaneMath.AllFinite(Workspace.Workers.Width, scores) ? scores : throw Divergence.OfScores(Channels.System);

        void Collect(int first, int count)
        {
            Workspace.Workers.For(LaneArray.BlocksFor(count), scoreBlock);
            for (var example = 0; example < count; example++)
            {
                for (var output = 0; output < outputs; output++)
                {
                    scores[((first + example) * outputs) + output] =
                        scale.Restore(Readout.Scores[example, output], output);
                }
            }
        }
    }
}
