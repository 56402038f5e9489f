using Phynn.Equations;

namespace Phynn.Simulation;

/// <summary>Turns the [time] section into whole numbers of steps.</summary>
internal sealed class TimeGridBinder
{
    private const int DefaultStepsPerSpan = 200;
    private const int DefaultDelaysPerRun = 3;

    // An array gives several samples in each step, so it needs fewer.
    private const int FewestStepsOfArray = 64;

    // How far from a whole number of steps a time may be through rounding alone.
    private const double Slack = 1e-6;

    private readonly TimeText time;
    private readonly DynamicalSystem system;
    private readonly ICollection<string> notices;
    private readonly Constants constants;
    private readonly List<StateSymbol> delayed;
    private readonly double step;

    private TimeGridBinder(TimeText time, SystemText text, DynamicalSystem system, ICollection<string> notices)
    {
        this.time = time;
        this.system = system;
        this.notices = notices;
        constants = new Constants(text.Parameters);
        delayed = [.. system.Delayed];

        // A gain of zero folds a delayed term away, but must not change the grid.
        var lostDelay = system.Inputs.Any(input =>
            input.Kind == InputKind.History && !delayed.Exists(past => past.Name == input.Name));
        var needsDefault = time.Step is null || time.End is null || time.Input is null || time.Readout is null;
        if (lostDelay || (delayed.Count == 0 && needsDefault))
        {
            delayed = [.. SystemBinder.Bind(text, 0, symbolic: true).Delayed];
        }

        step = ReadStep();
    }

    private double? LongestDelay => delayed.Count > 0 ? delayed.Max(past => past.Delay) : null;

    private bool IsConcurrent => time.Frame is not null
        || (delayed.Count == 0 && time.End is null && system.Inputs.Any(input => input.Kind == InputKind.Control));

    // The key that tells how long the run from t = 0 lasts, if no delay does.
    private string RunKey => time.Frame is not null ? "frame" : IsConcurrent ? "input" : "end";

    private SourceText? RunText => time.Frame ?? (IsConcurrent ? time.Input : time.End);

    /// <summary>Fills in what is left out, and adds a notice for each time that is rounded to whole steps.</summary>
    public static TimeGrid Bind(TimeText time, SystemText text, DynamicalSystem system, ICollection<string> notices) =>
        new TimeGridBinder(time, text, system, notices).Build();

    /// <summary>
    /// Refuses delays that the step cannot resolve. A learner's model is checked against its device's step.
    /// </summary>
    public static void CheckDelays(DynamicalSystem system, double step, Place place)
    {
        foreach (var past in system.Delayed)
        {
            var (stepText, delayText) = (Show(system, step), Show(system, past.Delay));
            if (past.Delay < step * (1 - 1e-9))
            {
                throw Spot.Error(
                    place,
                    $"the step, {stepText}, is longer than the delay of '{past.Name}', {delayText}. "
                    + "Shorten the step.");
            }

            if (past.Delay / step > Limits.Steps)
            {
                throw Spot.Error(
                    place,
                    $"the delay of '{past.Name}', {delayText}, "
                    + $"is more than the limit of {Limits.Steps} steps of {stepText}. "
                    + "Lengthen the step, or shorten the delay.");
            }
        }
    }

    private static string Show(DynamicalSystem system, double duration) =>
        Units.FormatTime(duration, system.HasUnits && !system.IsMap);

    private TimeGrid Build()
    {
        CheckDelays(system, step, time.Step?.Place ?? time.Place);
        if (LinearPart.LeavesOutTrainedTerms(system))
        {
            notices.Add(
                "trained coefficients couple too many states for an exact step, so their terms need a step well below "
                + "their time constants. Give those a min, or write like states as one array.");
        }

        var input = IsConcurrent ? 0 : ReadInputSteps();
        var end = RunText is { } run ? Steps(run, RunKey) : DefaultEnd(input);
        var readout = time is { Frame: not null, Readout: null } ? end : ReadReadoutSteps(end);
        var settle = time.Settle is null ? 0 : Steps(time.Settle, "settle", mayBeZero: true);
        var hold = time.Hold is null ? 1 : Math.Max(1, Steps(time.Hold, "hold", mayBeZero: true));
        if (time.Frame is not null)
        {
            var grid = new TimeGrid(step, 0, end, readout, settle, hold);
            return FrameGrid.Of(grid, time, system, notices);
        }

        if (readout > end)
        {
            throw Spot.Error(
                time.Readout!.Place,
                $"the readout, {Show(system, readout * step)}, is longer than the run, {Show(system, end * step)}. "
                + $"Shorten time.readout, or raise time.{RunKey}.");
        }

        if (settle > 0 && system.Inputs.FirstOrDefault(port => port.Kind == InputKind.InitialState) is { } initial)
        {
            throw Spot.Error(
                time.Settle!.Place,
                $"the input is the initial value of '{initial.Name}', so the run cannot settle before it. "
                + "Remove time.settle, or let the input enter through a control.");
        }

        return (long)settle + input + end > Limits.Steps
            ? throw TooMany(time.Step?.Place ?? time.Place, "an example", (double)settle + input + end)
            : new TimeGrid(step, input, end, readout, settle, hold) { IsConcurrent = IsConcurrent };
    }

    // Each round trip loses some of the response, so a device is read as soon as that has reached its outputs.
    private int DefaultEnd(int inputSteps) => (time.FitsDevice, LongestDelay) switch
    {
        (true, { } delay) => Math.Max(
            Cover(Math.Max(0, Latency.Of(system) - (inputSteps * step)) + delay), ReadReadoutSteps(int.MaxValue)),
        (false, { } delay) => Cover(DefaultDelaysPerRun * delay),
        (true, null) when IsConcurrent =>
            Math.Max(FewestStepsOfArray, DefaultStepsPerSpan / system.Outputs.Max(output => output.Value.Shape.Size)),
        _ => throw Missing(RunKey),
    };

    private double ReadStep()
    {
        if (time.Step is null)
        {
            return system.IsMap ? 1
                : delayed.Count > 0
                    ? Math.Min(delayed.Min(past => past.Delay), LongestDelay!.Value / DefaultStepsPerSpan)
                : Duration(RunText ?? throw Missing(RunKey), RunKey, mayBeZero: false) / DefaultStepsPerSpan;
        }

        var given = Duration(time.Step, "step", mayBeZero: false);
        return system.IsMap && given != 1
            ? throw Spot.Error(
                time.Step.Place,
                "a map always steps by 1. Remove time.step, and give the other times in steps.")
            : given;
    }

    private int ReadInputSteps()
    {
        if (system.Inputs.All(input => input.Kind == InputKind.InitialState))
        {
            if (time.Input is not null && time.Input.Text.Trim() != "0")
            {
                notices.Add($"{time.Input.Place}: time.input is not used, because the input is an initial state.");
            }

            return 0;
        }

        var histories = delayed.FindAll(past =>
            system.Inputs.Any(input => input.Name == past.Name && input.Kind == InputKind.History));
        var reach = histories.Count > 0 ? histories.Max(past => past.Delay) : LongestDelay;
        if (time.Input is null)
        {
            return Cover(reach ?? throw Missing("input"));
        }

        // A history that covers its delay must still do so in whole steps, or the run would read the resting value.
        var covers = histories.Count > 0 && Duration(time.Input, "input", mayBeZero: false) >= reach - (Slack * step);
        var steps = Steps(time.Input, "input", fewest: covers ? Cover(reach!.Value) : 1);
        if (system.Inputs.All(input => input.Kind != InputKind.Control) && steps > (reach / step) + 1 + Slack)
        {
            notices.Add(
                $"{time.Input.Place}: time.input is longer than the delay, {Show(system, reach!.Value)}, "
                + "so the run from t = 0 never reads its start.");
        }

        return steps;
    }

    // Left out: the last delay. With no delay, the whole run if a waveform drove it, else the final state.
    private int ReadReadoutSteps(int end) => time.Readout switch
    {
        null when LongestDelay is { } delay => Math.Min(Cover(delay), end),
        null => system.Inputs.Any(input => input.Kind == InputKind.Control) ? end : 1,
        var text when text.Text.Trim() == "final" => 1,
        var text => Math.Max(1, Steps(text, "readout", mayBeZero: true)),
    };

    private double Duration(SourceText text, string key, bool mayBeZero)
    {
        var duration = constants.Evaluate(text, system.HasUnits && !system.IsMap ? 1 : 0);
        return duration > 0 || (duration == 0 && mayBeZero)
            ? duration
            : throw Spot.Error(text.Place, $"time.{key} is {Show(system, duration)}. Give a time above zero.");
    }

    private int Steps(SourceText text, string key, bool mayBeZero = false, int fewest = 1)
    {
        var duration = Duration(text, key, mayBeZero);
        var exact = duration / step;
        var steps = Math.Round(exact, MidpointRounding.AwayFromZero);
        if (steps > Limits.Steps)
        {
            throw TooMany(text.Place, $"time.{key}", exact);
        }

        if (steps == 0 && !mayBeZero)
        {
            throw Spot.Error(
                text.Place,
                $"time.{key}, {Show(system, duration)}, is shorter than the step, {Show(system, step)}. "
                + "Lengthen it, or shorten the step.");
        }

        steps = duration > 0 ? Math.Max(steps, fewest) : 0;
        if (Math.Abs(exact - steps) > Slack)
        {
            notices.Add(
                $"{text.Place}: time.{key} is {Units.Format(exact)} steps; using {Units.Format(steps)}, "
                + $"which is {Show(system, steps * step)}.");
        }

        return (int)steps;
    }

    // A default window is rounded up, so that an input covers all of the past that the delay reads.
    private int Cover(double duration) => duration / step > Limits.Steps
        ? throw TooMany(time.Step?.Place ?? time.Place, "an example", duration / step)
        : Math.Max(1, (int)Math.Ceiling((duration / step) - Slack));

    private InputException TooMany(Place place, string what, double steps) => Spot.Error(
        place,
        $"{what} takes {Units.Format(steps)} steps of {Show(system, step)}, past the limit of {Limits.Steps}. "
        + "Lengthen the step or shorten the run, and check their units.");

    private InputException Missing(string key) => Spot.Error(
        time.Place,
        $"time.{key} is missing, and the system has no delay to take it from. Add it under [time], such as {key} = "
        + (system.HasUnits && !system.IsMap ? "\"2 ms\"." : "10.")
        + (IsConcurrent ? " The device is read while it is driven, over that time." : ""));
}
