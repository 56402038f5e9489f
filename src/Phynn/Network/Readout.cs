using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Phynn.Equations;
using Phynn.Kernels;
using Phynn.Numerics;
using Phynn.Simulation;

namespace Phynn.Network;

/// <summary>z = w · samples + bias, one block of examples at a time.</summary>
internal sealed class Readout
{
    private const int Lanes = LaneArray.Lanes;

    private readonly Workspace workspace;
    private readonly VectorWidth width;
    private readonly Window[] windows;
    private readonly Location weights;
    private readonly Location bias;
    private readonly Lazy<(Location Weights, Location Bias)> gradients;
    private LaneArray? standardised;

    public Readout(Channels channels, Workspace workspace, int outputs)
    {
        this.workspace = workspace;
        width = workspace.Workers.Width;
        Samples = channels.Setup.Samples;
        Weights = new Channel(Kind.Value, "the readout", new Shape(outputs, Samples));
        Bias = new Channel(Kind.Value, "the bias", new Shape(outputs));
        (weights, bias) = (workspace[Weights], workspace[Bias]);
        gradients = new(() => (workspace[Weights.As(Kind.Gradient)], workspace[Bias.As(Kind.Gradient)]));
        Scores = new LaneArray(workspace.Capacity, outputs);
        Errors = new LaneArray(workspace.Capacity, outputs);

        var column = 0;
        windows = [.. channels.System.Outputs.Select(output =>
        {
            var (trace, size) = (channels.Trace(output), output.Value.Shape.Size);
            var length = channels.Grid.ReadoutSteps * size;
            column += length;
            return new Window(workspace[trace], trace.Row(channels.Setup.FirstSample) * size, column - length, length);
        })];
    }

    public int Samples { get; }

    /// <summary>If set, the weights are those of standard samples.</summary>
    public SampleScale? Standard
    {
        get;
        set => (field, standardised) = (value, value is null ? null : new LaneArray(workspace.Capacity, Samples));
    }

    public Channel Weights { get; }

    public Channel Bias { get; }

    public LaneArray Scores { get; }

    /// <summary>dL/dz of the batch's mean loss, which is (y − target)/examples. Zero in the spare lanes.</summary>
    public LaneArray Errors { get; }

    [MethodImpl(Simd.Hot)]
    public void Score(int block)
    {
        var scores = Scores.Block(block);
        for (var output = 0; output < Scores.Rows; output++)
        {
            scores.Slice(output * Lanes, Lanes).Fill(bias.Span()[output]);
        }

        foreach (var window in windows)
        {
            if (Standard is not null)
            {
                Standardise(window, block);
            }

            LaneMatrix.Multiply(
                width, weights.Span()[window.Column..], Samples, Seen(window, block), scores, add: true);
        }
    }

    /// <summary>The block's share of the gradients for w and the bias.</summary>
    [MethodImpl(Simd.Hot)]
    public void Differentiate(int block)
    {
        var errors = Errors.Block(block);
        var matrix = gradients.Value.Weights.Span(block);
        matrix.Clear();
        foreach (var window in windows)
        {
            LaneMatrix.AddOuter(width, errors, Seen(window, block), matrix[window.Column..], Samples);
        }

        var sums = gradients.Value.Bias.Span(block);
        sums.Clear();
        for (var i = 0; i < errors.Length; i++)
        {
            sums[i / Lanes] += errors[i];
        }
    }

    /// <summary>wᵀe: the gradient for the samples of one of the system's outputs.</summary>
    [MethodImpl(Simd.Hot)]
    public void PassBack(int block, int output, Span<float> gradient)
    {
        var column = windows[output].Column;
        LaneMatrix.MultiplyTransposed(width, weights.Span()[column..], Samples, Errors.Block(block), gradient, false);
        if (Standard is not null)
        {
            foreach (ref var vector in MemoryMarshal.Cast<float, Vector<float>>(gradient))
            {
                vector *= Standard.Gain[column];
            }
        }
    }

    /// <summary>The samples of one of the system's outputs, [sample][lane].</summary>
    public Span<float> Recorded(int block, int output) => windows[output].Rows(block);

    /// <summary>Copies out one example's samples.</summary>
    [MethodImpl(Simd.Hot)]
    public void ReadSamples(int example, Span<float> samples)
    {
        foreach (var window in windows)
        {
            var rows = window.Rows(example / Lanes);
            for (var i = 0; i < window.Length; i++)
            {
                samples[window.Column + i] = rows[(i * Lanes) + (example % Lanes)];
            }
        }
    }

    /// <summary>Puts samples that were kept, [example][sample], in place of a block's traces.</summary>
    [MethodImpl(Simd.Hot)]
    public void Recall(int block, ReadOnlySpan<float> table, ReadOnlySpan<int> examples)
    {
        foreach (var window in windows)
        {
            LaneMatrix.Gather(width, table[window.Column..], Samples, examples, window.Rows(block));
        }
    }

    public Span<float> Values(Channel channel) => workspace[channel].Span();

    [MethodImpl(Simd.Inline)]
    private Span<float> Seen(Window window, int block) =>
        standardised is null ? window.Rows(block) : standardised.Block(block, window.Column, window.Length);

    [MethodImpl(Simd.Hot)]
    private void Standardise(Window window, int block)
    {
        var raw = MemoryMarshal.Cast<float, Vector<float>>(window.Rows(block));
        var standard = MemoryMarshal.Cast<float, Vector<float>>(Seen(window, block));
        var (mean, gain) = (Standard!.Mean, Standard.Gain[window.Column]);
        for (var i = 0; i < raw.Length; i++)
        {
            standard[i] = (raw[i] - new Vector<float>(mean[window.Column + (i * Vector<float>.Count / Lanes)])) * gain;
        }
    }

    private sealed record Window(Location Trace, int FirstRow, int Column, int Length)
    {
        public Span<float> Rows(int block) => Trace.Span(block).Slice(FirstRow * Lanes, Length * Lanes);
    }
}
