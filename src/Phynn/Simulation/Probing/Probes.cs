using Phynn.Equations;

namespace Phynn.Simulation.Probing;

/// <summary>
/// What is measured on a device in float64, each when it is first asked for. It follows from the system and its grid
/// alone, and not from any data, seed or stated substeps, so a model that is read back finds the same.
/// </summary>
internal sealed class Probes
{
    /// <summary>A strong drive is so many times the natural one.</summary>
    public const double Strong = 4;

    // In operations.
    private const double LongestTrial = 1e6;

    // A natural drive below this share of its guess is looked for again, with up to so many substeps.
    private const double Faint = 1e-3;
    private const int MostSuspected = 64;

    private readonly Lock turn = new();
    private readonly Setup setup;
    private readonly Dictionary<string, double> ranges = [];

    /// <param name="setup">At its operating point, if it has one.</param>
    public Probes(Setup setup) => this.setup = setup;

    /// <summary>Whether the file chose its step before there were substeps, so that it keeps its physics.</summary>
    public bool KeepsItsStep { get; init; }

    /// <summary>What the rule believes, whose own states need scales too.</summary>
    public DynamicalSystem? Belief { get; init; }

    public Scales Scales =>
        field ?? Locked(() => field ??= RangeCheck.Passes(setup) ? Scales.None : ScaleChoice.Of(setup, this));

    /// <summary>The substeps for training, with anything that should be said of them.</summary>
    public SubstepChoice Substeps => field ?? Locked(() => field ??= SubstepChoice.ForTraining(setup, this));

    public Trial Trial => field ??= new Trial(setup, LongestTrial);

    /// <summary>The response to a strong drive.</summary>
    public StepStudy Study => Drives.Study;

    /// <summary>Enough for <see cref="Study"/> to be roughly right.</summary>
    public int StudySubsteps => Drives.Substeps;

    /// <summary>What that drive plays with those substeps.</summary>
    public Played StrongResponse => Locked(() => Study[StudySubsteps]);

    private Driven Drives => Locked(() => field ??= FindDrives());

    public T Locked<T>(Func<T> measure)
    {
        lock (turn)
        {
            return measure();
        }
    }

    public double NaturalDrive(Input input) => Drives.Natural[input.Name];

    public double NaturalRange(Variable control) => Locked(() =>
        ranges.TryGetValue(control.Name, out var known) ? known : ranges[control.Name] = FindRange(control));

    /// <summary>A white drive for each input of a trial, at so many times its natural size.</summary>
    public Dictionary<string, double[]> White(Trial trial, double strength) => White(trial, Drives.Natural, strength);

    private static Dictionary<string, double[]> White(Trial trial, Dictionary<string, double> sizes, double strength) =>
        trial.Setup.System.Inputs.ToDictionary(
            input => input.Name, input => Trial.Times(strength * sizes[input.Name], trial.White(input)));

    // A size that has the quantity's own unit, if the file gives any. A linear device is driven at this.
    private static double Guess(double value, double low, double high, double otherwise) =>
        double.IsFinite(high - low) && high > low ? (high - low) / 10
        : value != 0 ? value / 10
        : new[] { Math.Abs(low), Math.Abs(high) }.Where(double.IsNormal).DefaultIfEmpty(otherwise).Min() / 10;

    private double Guess(Input input)
    {
        var control = setup.System.Controls.FirstOrDefault(candidate => candidate.Name == input.Name);
        var value = (control?.Idle ?? setup.System.StateNamed(input.Name).Rest).Max(Math.Abs);
        var (low, high) = double.IsFinite(setup.InputMax - setup.InputMin) || control is null
            ? (setup.InputMin, setup.InputMax)
            : (control.Min, control.Max);
        return Guess(value, low, high, control?.Magnitude ?? 1);
    }

    // The drive is found on a step that is then checked at that drive, and found again if that step was far too long.
    private Driven FindDrives()
    {
        var isAlwaysStable = SubstepChoice.IsAlwaysStable(setup.System);
        for (var (n, round) = (1, 1); ; round++)
        {
            var (natural, metFault) = Onsets(n);

            // A step that is slightly unstable bends the faintest drive, whose error is then lost in rounding.
            while (!isAlwaysStable && 4 * n <= Math.Min(MostSuspected, setup.MostSubsteps)
                && setup.System.Inputs.Any(input => natural[input.Name] < Faint * Guess(input))
                && Onsets(4 * n) is var finer && natural.Any(drive => finer.Natural[drive.Key] > 10 * drive.Value))
            {
                (n, (natural, metFault)) = (4 * n, finer);
            }

            var study = new StepStudy(Trial, new Stimulus(White(Trial, natural, Strong), []), White(Trial, natural, 1));
            var needed = isAlwaysStable ? n : study.Needed(SubstepChoice.Rough, n);
            if (needed <= (metFault ? n : 1.5 * n) || round == 3)
            {
                return new Driven(natural, study, needed);
            }

            n = needed;
        }
    }

    private (Dictionary<string, double> Natural, bool MetFault) Onsets(int substeps)
    {
        var (natural, metFault) = (new Dictionary<string, double>(), false);
        foreach (var input in setup.System.Inputs)
        {
            var white = Trial.White(input);
            var onset = new Onset(
                size => Trial.Run(new Stimulus(new() { [input.Name] = Trial.Times(size, white) }, []), substeps),
                Trial.Setup.Grid.ReadoutSteps);
            natural[input.Name] = onset.From(Guess(input)) ?? Guess(input);
            metFault |= onset.MetFault;
        }

        return (natural, metFault);
    }

    // Beside the natural drive, since a control may do nothing while the device is at rest.
    private double FindRange(Variable control)
    {
        var input = setup.System.Inputs.FirstOrDefault(port => port.Name == control.Name);
        if (input is not null && setup.Grid.IsConcurrent)
        {
            return NaturalDrive(input);
        }

        var (drives, start) = (White(Trial, 1), Trial.StartOf(control));
        var place = setup.System.Controls.TakeWhile(other => other.Name != control.Name).Count();
        var white = Trial.White($"control {place}", start.Length);
        Played Run(double size)
        {
            var values = Trial.Times(size, white);
            for (var i = 0; i < values.Length; i++)
            {
                values[i] = Math.Clamp(start[i] + values[i], control.Min, control.Max);
            }

            return Trial.Run(new Stimulus(drives, new() { [control.Name] = values }), StudySubsteps);
        }

        var guess = Guess(RangeCheck.SizeOf(control), control.Min, control.Max, control.Magnitude);
        return new Onset(Run, Trial.Setup.Grid.ReadoutSteps).From(guess) ?? guess;
    }

    private sealed record Driven(Dictionary<string, double> Natural, StepStudy Study, int Substeps);
}
