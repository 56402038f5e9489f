using Phynn.Equations;
using Phynn.Network;
using Phynn.Numerics;

namespace Phynn.Rules;

/// <summary>A change of an input moves an output so many steps later, by this much times itself.</summary>
/// <param name="Input">Counts the elements of all inputs.</param>
/// <param name="Output">Counts the elements of all outputs.</param>
/// <param name="Lag">Zero for the sample at the end of the very step.</param>
/// <param name="Gain">In the units of the kernels.</param>
internal readonly record struct Tap(int Input, int Output, int Lag, float Gain);

/// <summary>A stream's linear response to impulses, averaged over their place in a frame and what else plays.</summary>
internal static class MeanResponse
{
    private const int FewestImpulses = 64;
    private const int ImpulsesPerElement = 4;

    // A tap is kept if it is more than this share of the largest, and so many times the noise.
    private const double Faint = 3e-3;
    private const double Sigmas = 3;

    /// <param name="architecture">The stream's.</param>
    /// <param name="start">Its controls and parameters.</param>
    /// <param name="drive">The rms of its drive, and the size of an impulse, in the first input's unit.</param>
    /// <param name="frames">How long the response is followed.</param>
    /// <param name="device">Left out, the simulator.</param>
    /// <param name="workers">The threads to use.</param>
    public static List<Tap> Of(
        Architecture architecture, Weights start, double drive, int frames, IDevice? device, Workers workers)
    {
        var (setup, grid) = (architecture.Setup, architecture.Setup.Grid);
        List<(Input Port, int Element)> inputs =
            [.. setup.System.Inputs.SelectMany(port => Enumerable.Range(0, port.Shape.Size).Select(i => (port, i)))];
        var each = Math.Max(ImpulsesPerElement, FewestImpulses / inputs.Count / 2 * 2);
        frames = Math.Clamp(architecture.Memory, 1, frames);
        var before = Math.Clamp(architecture.Memory / 4, 1, frames);
        var echo = new Echo(setup, start, before + frames + 1, each * inputs.Count, workers);

        // Both signs at each of some evenly spread places, so that even orders cancel.
        var size = (float)(drive / setup.Scales.OfInput(setup.System.Inputs[0]));
        (int Step, float Size) Impulse(int number) => (
            (before * grid.FrameSteps)
                + ((int)((long)(number / 2) * grid.HeldValues(grid.FrameSteps) / (each / 2)) * grid.HoldSteps),
            number % 2 == 0 ? size : -size);
        void Nudge()
        {
            for (var stretch = 0; stretch < each * inputs.Count; stretch++)
            {
                var ((port, element), (step, height)) = (inputs[stretch / each], Impulse(stretch % each));
                echo.DriveAt(port, stretch, step, element) += height;
            }
        }

        echo.Drive(drive);
        var (taps, first) = (new List<Tap>(), 0);
        foreach (var (output, (_, change)) in setup.System.Outputs.Zip(echo.Hear(device, Nudge, default)))
        {
            var (elements, length) = (output.Value.Shape.Size, change.Length / (each * inputs.Count));
            var gains = new float[inputs.Count][];
            for (var input = 0; input < inputs.Count; input++)
            {
                gains[input] = new float[frames * grid.FrameSteps * elements];
                for (var number = 0; number < each; number++)
                {
                    var (step, height) = Impulse(number);
                    var after = change.AsSpan((((input * each) + number) * length) + (step * elements));
                    LaneMath.AddScaled(after, 1 / height / each, gains[input]);
                }
            }

            var noise = Math.Sqrt(change[..(before * grid.FrameSteps * elements)].Average(x => (double)x * x) / each);
            var least = Math.Max(Faint * gains.Max(row => row.Max(Math.Abs)), Sigmas * noise / size);
            taps.AddRange(gains.SelectMany((row, input) => Enumerable.Range(0, row.Length)
                .Where(i => Math.Abs(row[i]) > least)
                .Select(i => new Tap(input, first + (i % elements), i / elements, row[i]))));
            first += elements;
        }

        return taps;
    }
}
