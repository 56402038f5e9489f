using Phynn.Equations;

namespace Phynn.Simulation.Probing;

/// <summary>How many substeps a device takes when its file leaves them out.</summary>
/// <param name="Count">The substeps.</param>
/// <param name="Notice">Why, if the user would not expect it.</param>
internal sealed record SubstepChoice(int Count, string? Notice = null)
{
    /// <summary>The rms error at which a probe still has the right character.</summary>
    public const double Rough = 0.1;

    // Of the outputs' rms spread: at a strong drive, in examples as training has shaped them, and where it is wrong.
    private const double InProbe = 0.02;
    private const double InTraining = 0.04;
    private const double PlainlyWrong = 0.25;

    // Past this, at the extremes of the drive, a step is taken to be unstable.
    private const double Unstable = 0.5;

    // Of the range of each state and output.
    private const double InSimulation = 0.003;

    // In operations.
    private const double LongestExample = 5e6;

    // The far end of what training reaches, in natural drives, and the margin over the substeps that are stable there.
    private const double Extreme = 12;
    private const double Margin = 1.2;

    // Bounds state what the device may get, so the drive goes this much further where it has them.
    private const double ToBounds = 3;

    /// <summary>
    /// Whether no step is too long to be stable: what the step does not take exactly reads only the past and the
    /// controls, as in a delay loop with linear filters.
    /// </summary>
    public static bool IsAlwaysStable(DynamicalSystem system) => system.IsMap || !Node
        .InOrder(LinearPart.Of(system).Terms.SelectMany(equation => equation).Select(term => term.Term))
        .Exists(node => node.Symbol is StateSymbol { Delay: 0 });

    public static SubstepChoice ForTraining(Setup setup, Probes probes)
    {
        if (NeedsNone(setup, probes) || (probes.KeepsItsStep && probes.Study.Needed(PlainlyWrong) == 1))
        {
            return new SubstepChoice(1);
        }

        var accurate = Of(probes.Study, InProbe / Strictness(setup), 1, probes);
        var drives = setup.System.Inputs.ToDictionary(input => input.Name, input => Extremes(probes, input));
        var extreme = new StepStudy(probes.Trial, new Stimulus(drives, []), probes.White(probes.Trial, 1));
        var stable = extreme.Needed(Unstable, Math.Max(1, (int)(accurate.Count / Margin)));
        var safe = stable == 1 || extreme.FellShort ? 1 : (int)Math.Ceiling(Margin * stable);
        return accurate with { Count = Math.Clamp(safe, accurate.Count, setup.MostSubsteps) };
    }

    /// <summary>The substeps that these waveforms need, and no fewer than the setup has.</summary>
    /// <param name="setup">At the operating point of the parameters.</param>
    /// <param name="probes">Its own.</param>
    /// <param name="stimuli">The examples.</param>
    /// <param name="isShown">
    /// Whether the states themselves are the result, and not a score that follows from them.
    /// </param>
    public static SubstepChoice For(Setup setup, Probes probes, IEnumerable<Stimulus> stimuli, bool isShown)
    {
        var choice = new SubstepChoice(setup.Substeps);
        if (NeedsNone(setup, probes))
        {
            return choice;
        }

        var (trial, strong) = (new Trial(setup, LongestExample), probes.StrongResponse);
        var floors = strong.Signals.DistinctBy(course => course.Name)
            .ToDictionary(course => course.Name, course => 1e-4 * course.Spread(strong.FiniteRows));
        var tolerance = isShown ? InSimulation : InTraining / Strictness(setup);
        foreach (var stimulus in stimuli)
        {
            StepStudy Study(bool strict) =>
                new(trial, stimulus, probes.White(trial, 1)) { IsStrict = strict, Floors = floors };

            if (!probes.KeepsItsStep || choice.Count > 1 || Study(false).Needed(PlainlyWrong) > 1)
            {
                var next = Of(Study(isShown), tolerance, choice.Count, probes);
                choice = next.Count > choice.Count ? next : choice;
            }
        }

        return choice;
    }

    // A stream's readout is solved with a small penalty, so it rests on small differences between samples.
    private static double Strictness(Setup setup) => setup.Grid.IsStream ? 10 : 1;

    private static bool NeedsNone(Setup setup, Probes probes) =>
        setup.MostSubsteps < 2 || (probes.KeepsItsStep && IsAlwaysStable(setup.System));

    private static SubstepChoice Of(StepStudy study, double tolerance, int least, Probes probes) =>
        study.Needed(tolerance, least) is var count && study.FellShort
            ? new SubstepChoice(
                count,
                $"no affordable number of substeps makes the step's error small, so {count} are taken. Shorten "
                + "time.step or set time.substeps. Write a state that follows the others at once as a definition.")
            : new SubstepChoice(count, probes.KeepsItsStep && least == 1
                ? "time.step is too long to follow this system, so each step is cut into substeps. "
                    + "To take it whole, set time.substeps = 1."
                : null);

    // Quick swings in the first half, and long ones in the second, which slow states follow. Bounds clip both.
    private static double[] Extremes(Probes probes, Input input)
    {
        var (white, actuator) = (probes.Trial.White(input), Actuator.Of(probes.Trial.Setup, input));
        var isBounded = new[] { actuator.Drive, actuator.Sum ?? actuator.Drive }
            .Any(range => double.IsFinite(range.High - range.Low));
        double Swing(double value, int i) =>
            2L * i < white.Length ? Extreme * value : Probes.Strong * (8L * i / white.Length % 2 == 0 ? 1 : -1);

        return Trial.Times((isBounded ? ToBounds : 1) * probes.NaturalDrive(input), [.. white.Select(Swing)]);
    }
}
