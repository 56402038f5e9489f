using Phynn.Equations;
using Phynn.Simulation;

namespace Phynn.Runs.Checks;

/// <summary>Whether the detector's converter can show what the outputs do under a strong drive.</summary>
internal static class ConverterRange
{
    // The share of the outputs' swing that must lie within the range, and of the range that the swing must fill.
    private const double LeastShown = 0.25;
    private const double LeastFilled = 0.02;
    private const double EnoughLevels = 8;

    public static IEnumerable<string> Notices(Experiment experiment) =>
        new[] { experiment.Setup, experiment.TestSetup }.OfType<Setup>().Where(setup => setup.Detector.Bits > 0)
            .SelectMany(Notices).Distinct();

    private static IEnumerable<string> Notices(Setup setup)
    {
        var (probes, detector) = (setup.Probes!, setup.Detector);
        var strong = probes.StrongResponse;
        foreach (var (output, course) in setup.System.Outputs.Zip(strong.Outputs))
        {
            var (low, high) = course.Extremes(strong.FiniteRows);
            var shown = Math.Min(high, detector.High) - Math.Max(low, detector.Low);
            var filled = shown / (detector.High - detector.Low);
            if (high > low && (shown < LeastShown * (high - low)
                || (filled < LeastFilled && Math.ScaleB(filled, detector.Bits) < EnoughLevels)))
            {
                string Show(double value) => Units.Format(value, output.Unit);

                // Two digits of the swing, which may be small beside the level.
                var unit = Math.Pow(10, Math.Floor(Math.Log10(high - low)) - 1);
                yield return $"the converter's {Quoted.Count(detector.Bits, "bit")} from {Show(detector.Low)} to "
                    + $"{Show(detector.High)} show little of {Spot.Quote(output.Name)}, which a strong drive moves "
                    + $"from {Show(Math.Floor(low / unit) * unit)} to {Show(Math.Ceiling(high / unit) * unit)}. "
                    + "Set detector.low and detector.high to about that.";
            }
        }
    }
}
