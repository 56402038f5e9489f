using System.Globalization;
using Phynn.Analysis;
using Phynn.Equations;
using Phynn.Simulation;

namespace Phynn.Runs.Checks;

/// <summary>Whether a device's output follows its input, and what becomes of the response afterwards.</summary>
/// <param name="setup">The device.</param>
/// <param name="seed">Draws the drives.</param>
/// <param name="driveSpread">Their size.</param>
internal sealed class ResponseCheck(Setup setup, long seed, double driveSpread)
{
    // A few units in float32's last place, and about its smallest number.
    private const double Resolution = 3e-7;
    private const double Underflow = 1e-35;

    // A response that has fallen to this share of itself before it is read is there only in a simulation.
    private const double Gone = 1e-12;

    // Below this share, what is left may be no more than where its decay has stalled.
    private const double Remnant = 1e-3;
    private const double Stronger = 100;
    private const int MostLayers = 16;

    // Chaos that magnifies a difference by less than this within an example does no harm if each example starts anew.
    private const double HarmlessGrowth = 5;

    private readonly Ensemble ensemble = new(setup, seed, driveSpread);

    // An initial state is not meant to be forgotten, nor a history that takes the place of the past, nor the input to
    // a few layers, whether a map writes them or a single pulse starts them.
    private bool IsMeantToForget => setup.Grid.IsStream || (
        setup.System.Inputs.All(
            input => input.Kind == InputKind.Control || (input.Kind == InputKind.History && setup.OperatingPoint))
        && setup.Grid.HeldValues(setup.Grid.DriveSteps) > 1
        && !(setup.System.IsMap && setup.Grid.TotalSteps <= MostLayers));

    /// <summary>Why the readout's samples are the same for every drive, or null if they differ.</summary>
    public string? Deafness()
    {
        if (Responds(ensemble) || Responds(Nudged(), driveSpread))
        {
            return null;
        }

        return "the output does not depend on the input, so nothing can be learned: random drives of spread "
            + $"{Units.Format(driveSpread)} all give the same samples. "
            + (ensemble.Spread() > Math.Max(Resolution * ensemble.Size(), Underflow)
                ? "The response has died away before it is read. Shorten time.end, or lengthen time.readout."
                : Responds(setup, Stronger * driveSpread)
                    ? $"A drive {Stronger} times stronger does show. Raise training.drive_spread."
                    : "Look for a factor that is zero or tiny, a state that rests at zero and multiplies the input, "
                        + "a function that is flat here, or a delay that is longer than the run.");
    }

    public Aftermath Follow(CancellationToken cancellation) => Aftermath.Of(ensemble, setup, cancellation);

    public IEnumerable<string> Describe(Aftermath after)
    {
        var left = (100 * after.Left).ToString("0", CultureInfo.InvariantCulture);
        yield return after.Fate switch
        {
            Fate.Forgets => $"it forgets: at most {left}% of the response is left after {Time(after.Steps)}",
            Fate.Remembers => $"it never forgets: {left}% of the response is left after {Time(after.Steps)}",
            Fate.Chaotic => $"it is chaotic: a small difference grows tenfold in about {Tenfold(after)}",
            _ => $"it diverges within {Time(after.Steps)}",
        };
        if (after.Fate != Fate.Forgets && Warning(after) is null)
        {
            yield return "that does no harm here: each example starts it anew, and ends soon enough";
        }
    }

    public string? Warning(Aftermath after) => after.Fate switch
    {
        Fate.Chaotic when IsMeantToForget || after.Exponent * setup.Grid.TotalSteps > Math.Log(HarmlessGrowth) =>
            $"the device is chaotic: a small difference grows tenfold in about {Tenfold(after)}, so like inputs give "
            + "unlike outputs. Lower the gain, or choose a steady operating point with 'phynn simulate --vary'.",
        Fate.Remembers or Fate.Diverges when IsMeantToForget =>
            "the device never forgets: "
            + (after.Fate == Fate.Diverges ? "left to run, it diverges within " : "a drive still shows after ")
            + $"{Time(after.Steps)}. It may oscillate by itself, have several steady states, or add up its input. "
            + (setup.Grid.IsStream
                ? "A stream's answers would then depend on where its series began. "
                : "A simulation starts each example anew, but on a bench one would disturb the next. ")
            + "Add a loss, or choose another operating point with 'phynn simulate --vary'.",
        _ => null,
    };

    private string Tenfold(Aftermath after) => Time(Math.Log(10) / after.Exponent);

    private string Time(double steps) => setup.System.IsMap
        ? Quoted.Count((long)Math.Ceiling(steps), "step")
        : Units.FormatTime(Rounding.ToTwoDigits(steps * setup.Grid.Step), setup.System.HasUnits);

    private bool Responds(Ensemble played)
    {
        var (read, whole) = (played.Spread(setup.FirstSample), played.Spread());
        var resolution = read < Remnant * whole ? Aftermath.Stalled : Resolution;
        return read > Math.Max(Math.Max(resolution * played.Size(setup.FirstSample), Gone * whole), Underflow);
    }

    private bool Responds(Setup other, double spread)
    {
        try
        {
            return Responds(new Ensemble(other, seed, spread));
        }
        catch (DivergedException)
        {
            return false;
        }
    }

    // A trained factor that starts at zero does not stay there.
    private Setup Nudged()
    {
        double SizeOf(Variable variable) => GradientCheck.SizeOf(variable, setup.Scales);
        Variable Nudge(Variable variable) => variable.Trained
            ? variable with { Start = [.. variable.Start.Select(value => value + (0.02 * SizeOf(variable)))] }
            : variable;

        var system = setup.System;
        return setup with
        {
            System = system with
            {
                Controls = [.. system.Controls.Select(Nudge)],
                Parameters = [.. system.Parameters.Select(Nudge)],
            },
        };
    }
}
