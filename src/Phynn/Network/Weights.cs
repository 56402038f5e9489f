using Phynn.Data;
using Phynn.Equations;
using Phynn.Numerics;
using Phynn.Simulation;

namespace Phynn.Network;

/// <summary>What training finds, with one value for each step even where values are held.</summary>
/// <param name="Mask">[input][step][element] × features.</param>
/// <param name="Controls">Every control, [step][element] from t = 0.</param>
/// <param name="Parameters">Every parameter that is trained or is an array.</param>
/// <param name="Readout">Outputs × samples. For regression it gives the targets in their own units.</param>
/// <param name="Bias">One for each output. It needs float64 where it cancels a large offset of the samples.</param>
internal sealed record Weights(
    float[] Mask,
    IReadOnlyDictionary<string, float[]> Controls,
    IReadOnlyDictionary<string, float[]> Parameters,
    float[] Readout,
    double[] Bias)
{
    public bool IsFinite => Controls.Values.Concat(Parameters.Values).Concat([Mask, Readout])
        .All(values => LaneMath.AllFinite(Simd.Widest, values)) && Array.TrueForAll(Bias, double.IsFinite);

    /// <summary>The bias as it is written: in float32, unless that would lose digits.</summary>
    public Array NarrowestBias =>
        Array.TrueForAll(Bias, value => value == (float)value) ? Array.ConvertAll(Bias, value => (float)value) : Bias;

    /// <summary>A random mask, the starting controls and parameters, and a readout of zeros.</summary>
    public static Weights Start(
        Architecture architecture, double maskSpread, long seed, double biasSpread = 0, bool smooth = false)
    {
        var (setup, features) = (architecture.Setup, architecture.Schema.Features);
        var mask = new float[setup.DriveRows * features];
        var random = RandomStream.For(seed, "mask");
        if (smooth && architecture.Schema.Image is { } image)
        {
            SmoothMask.Fill(mask, image, random);
        }
        else
        {
            LaneMath.FillNormal(Simd.Widest, random, mask);
        }

        foreach (ref var weight in mask.AsSpan())
        {
            weight *= (float)maskSpread;
        }

        // The spread is in the first input's unit, and the others' follow by their scales.
        double Relative(Input input) => setup.Scales.OfInput(input) / setup.Scales.OfInput(setup.System.Inputs[0]);
        mask = setup.ScaleDrive(mask, Relative);
        Variable Biased(Variable control) =>
            IsOpen(control) && setup.System.Inputs.FirstOrDefault(port => port.Name == control.Name) is { } input
                ? control with { Spread = biasSpread * Relative(input) }
                : control;

        return new Weights(
            setup.ExpandDrive(mask, features),
            setup.System.Controls.ToDictionary(
                control => control.Name, control => Waveforms.StartOf(Biased(control), setup.Grid, seed)),
            setup.System.Parameters.ToDictionary(parameter => parameter.Name, Waveforms.StartOf),
            new float[architecture.Schema.Outputs * setup.Samples],
            new double[architecture.Schema.Outputs]);
    }

    /// <summary>Whether the start of a control that carries an input is left to <c>training.bias_spread</c>.</summary>
    public static bool TakesBias(Setup setup) =>
        setup.System.Controls.Any(control => IsOpen(control) && setup.InputKindOf(control.Name) is not null);

    /// <summary>The values of a control or a parameter.</summary>
    public float[] Of(Variable variable) => Controls.GetValueOrDefault(variable.Name) ?? Parameters[variable.Name];

    /// <summary>With the mask, the controls and the parameters this share of the way to those of another.</summary>
    public Weights Toward(Weights other, double share)
    {
        float[] Between(float[] from, float[] to) =>
            [.. from.Zip(to, (a, b) => (float)(a + (share * ((double)b - a))))];
        return this with
        {
            Mask = Between(Mask, other.Mask),
            Controls = Controls.ToDictionary(own => own.Key, own => Between(own.Value, other.Controls[own.Key])),
            Parameters = Parameters.ToDictionary(own => own.Key, own => Between(own.Value, other.Parameters[own.Key])),
        };
    }

    /// <summary>A stream's weights, with its controls repeated for so many frames.</summary>
    public Weights Over(int frames) => this with
    {
        Controls = Controls.ToDictionary(
            control => control.Key,
            control => Enumerable.Repeat(control.Value, frames).SelectMany(values => values).ToArray()),
    };

    /// <summary>The drive of a stretch, one input after another. After the last row comes the first.</summary>
    public float[] Drive(Architecture architecture, Examples rows, int first, int frames)
    {
        var (setup, row) = (architecture.Setup, new float[rows.Features]);
        List<float[]> drives = [.. Enumerable.Range(first, frames).Select(index =>
        {
            rows.Read(index % rows.Count, row);
            return Drive(architecture, row);
        })];
        var (joined, start) = (new List<float>(), 0);
        foreach (var input in setup.System.Inputs)
        {
            var own = start..(start += setup.StepsOf(input) * input.Shape.Size);
            joined.AddRange(drives.SelectMany(drive => drive[own]));
        }

        return [.. joined];
    }

    /// <summary>The drive m(t)·x, within its limits, for an example as it stood in the file.</summary>
    public float[] Drive(Architecture architecture, ReadOnlySpan<float> example)
    {
        var (setup, scaling) = (architecture.Setup, architecture.Scaling);
        var drive = new float[setup.MaskRows];
        var row = 0;
        foreach (var input in setup.System.Inputs)
        {
            var (low, high) = setup.LimitsOf(input);
            for (var end = row + (setup.StepsOf(input) * input.Shape.Size); row < end; row++)
            {
                var sum = 0.0;
                for (var j = 0; j < example.Length; j++)
                {
                    var x = ((double)example[j] - scaling.Offset[j]) * scaling.Scale[j];
                    sum += Mask[(row * example.Length) + j] * x;
                }

                drive[row] = (float)Math.Clamp(sum, low, high);
            }
        }

        return drive;
    }

    private static bool IsOpen(Variable control) => control is { Trained: true, Spread: 0 };
}
