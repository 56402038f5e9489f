using Phynn.Simulation;

namespace Phynn.Analysis;

internal static class StepError
{
    /// <summary>
    /// The rms difference of the readout's samples from those of a finer step, relative to their rms. No noise.
    /// </summary>
    public static double Of(Setup setup, long seed, int refine = 4, double driveSpread = 0.1)
    {
        setup = Probe.Quiet(setup);
        var drive = setup.ExpandDrive(Probe.Drive(setup, seed, driveSpread), 1);
        List<float> Samples(int factor) =>
            [.. setup.System.Outputs.SelectMany(Response.Of(setup, drive, seed: seed, refine: factor).Samples)];

        var (coarse, fine) = (Samples(1), Samples(refine));
        var difference = coarse.Zip(fine, (a, b) => Math.Pow(a - b, 2)).Sum();
        return difference == 0 ? 0 : Math.Sqrt(difference / fine.Sum(value => (double)value * value));
    }
}
