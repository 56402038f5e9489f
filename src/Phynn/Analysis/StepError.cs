using Phynn.Simulation;

namespace Phynn.Analysis;

internal static class StepError
{
    /// <summary>
    /// The rms difference of the readout's samples from those of a finer step, relative to their rms. No noise.
    /// Each output counts in units of its scale, and from its offset.
    /// </summary>
    public static double Of(Setup setup, long seed, int refine = 4, double driveSpread = 0.1)
    {
        setup = Probe.Quiet(setup);
        var unit = setup.Scales.OfInput(setup.System.Inputs[0]);
        var drive = setup.ExpandDrive(setup.DriveToUser(Probe.Drive(setup, seed, driveSpread / unit)), 1);
        List<double> Samples(int factor)
        {
            var response = Response.Of(setup, drive, seed: seed, refine: factor);
            return [.. setup.System.Outputs.SelectMany(output => response
                .Precisely(output.State ?? output.Name, output.Value.Shape, setup.FirstSample)
                .Select(setup.Scales.OfOutput(output).ToKernel))];
        }

        var (coarse, fine) = (Samples(1), Samples(refine));
        var difference = coarse.Zip(fine, (a, b) => Math.Pow(a - b, 2)).Sum();
        return difference == 0 ? 0 : Math.Sqrt(difference / fine.Sum(value => value * value));
    }
}
