using Phynn.Equations;
using Phynn.Network;
using Phynn.Numerics;
using Phynn.Simulation;

namespace Phynn.Runs;

/// <summary>Checks the options of one simulation, and runs it.</summary>
/// <param name="experiment">Whose parameters an input's expression may use.</param>
/// <param name="setup">What is simulated.</param>
/// <param name="weights">The trained controls and parameters, if any.</param>
/// <param name="seed">Fixes the noise and the random starting values.</param>
/// <param name="origin">The file that the system came from, which the result must not overwrite.</param>
internal sealed class SimulationRun(Experiment experiment, Setup setup, Weights? weights, long seed, string origin)
{
    private TimeGrid Grid => setup.Grid;

    private string RunKey => Grid.IsStream ? "frame" : Grid.IsConcurrent ? "input" : "end";

    public SimulationResult Run(SimulationOptions options)
    {
        var equations = experiment.SystemText.Equations.Text;
        RequireOneBeginning(options, equations);
        RequireRoom(options.Refine);
        var listener = options.Listener ?? StandardError.Listener;
        foreach (var notice in experiment.Notices)
        {
            listener.Notice(notice);
        }

        var (drive, controls) = (Drive(options, listener), Controls(options));
        NoteClipping(drive, controls, listener);
        var (earliest, before) = options.Start is { } start ? (1, start.Steps) : (Grid.DriveStart, 0);
        var first = options.Whole ? earliest : Math.Max(earliest, 0);
        var response = Response.Of(
            WithSubsteps(options, drive, controls, listener),
            drive,
            controls,
            weights?.Parameters,
            seed,
            options.Refine,
            start: options.Start,
            firstOutput: earliest);
        response.End.Equations = equations;

        var (states, instants) = (setup.System.States.Select(state => state.Name), Grid.EndSteps + 1 - first);
        return new SimulationResult(
            [.. Enumerable.Range(first, instants).Select(step => (before + step) * Grid.Step)],
            new(states.Select(name => KeyValuePair.Create(name, response.State(name, first)))),
            response.End,
            (origin, OutputPath.Inputs(experiment, options.InputText)))
        {
            Output = options.Whole ? SideBySide([.. setup.System.Outputs.Select(response.Output)], instants) : null,
            Precise = Precise(response, first, options.Whole),
            Signals = new(setup, response, earliest, before) { Drive = drive, Controls = controls, Seed = seed },
        };
    }

    private static T[] SideBySide<T>(List<T[]> outputs, int instants) =>
        [.. Enumerable.Range(0, instants).SelectMany(row => outputs.SelectMany(values =>
            new ArraySegment<T>(values, row * (values.Length / instants), values.Length / instants)))];

    // A simulation that goes on from a state must keep that state's substeps.
    private Setup WithSubsteps(
        SimulationOptions options, float[] drive, Dictionary<string, float[]> controls, IListener listener)
    {
        if (!setup.ChoosesSubsteps)
        {
            return setup;
        }

        if (options.Start is { } start)
        {
            return setup with { Substeps = Math.Max(1, start.Refine / options.Refine) };
        }

        var choice = setup.SubstepsFor([drive], controls, weights?.Parameters, isShown: true);
        if (choice.Notice is { } notice && !experiment.Notices.Contains(notice))
        {
            listener.Notice(notice);
        }

        return setup with { Substeps = choice.Count };
    }

    private Dictionary<string, double[]> Precise(Response response, int first, bool whole)
    {
        var (system, scales) = (setup.System, setup.Scales);
        double[] Read(string signal, Shape shape) =>
            [.. response.Precisely(signal, shape, first).Select(value => scales.OfSignal(signal).Rounded(value, 7))];

        var precise = system.States.Where(state => scales.OfState(state).Offset != 0)
            .ToDictionary(state => state.Name, state => Read(state.Name, state.Shape));
        if (whole && system.Outputs.Any(output => scales.OfOutput(output).Offset != 0))
        {
            precise[""] = SideBySide(
                [.. system.Outputs.Select(output => Read(output.State ?? output.Name, output.Value.Shape))],
                Grid.EndSteps + 1 - first);
        }

        return precise;
    }

    private void RequireOneBeginning(SimulationOptions options, string equations)
    {
        object?[] inputs = [options.Input, options.InputWaveform, options.InputText];
        var fault = (inputs.Count(input => input is not null), options.Start) switch
        {
            (0, null) => "There is no input. Give Input, InputWaveform or InputText, or a Start to go on from.",
            (0, _) when Grid.IsConcurrent && !setup.AddsInput =>
                "The input takes its control's place for the whole run. Give one to go on with, beside the Start.",
            ( > 0, not null) when !Grid.IsConcurrent => "A simulation that goes on from a state has no input phase. "
                + "Leave the input out, and drive the system through Controls.",
            ( > 1, _) => "There is more than one input. Give only one of Input, InputWaveform and InputText.",
            (_, { } start) when start.Equations != equations =>
                "The state is from a system with other equations. Go on with those, or start from rest.",
            _ => null,
        };
        if (fault is not null)
        {
            throw new InputException(fault);
        }
    }

    private static void RequireFinite(string what, float[] values)
    {
        if (Array.FindIndex(values, value => !float.IsFinite(value)) is >= 0 and var bad)
        {
            throw new InputException(
                $"{what}: value {bad} is not finite in single precision. Give numbers below 3.4e38.");
        }
    }

    private void RequireRoom(int refine)
    {
        if (refine is < 1 or > EvaluationOptions.FinestRefinement)
        {
            throw new InputException(
                $"Refine is {refine}. Give a whole number from 1 to {EvaluationOptions.FinestRefinement}.");
        }

        if (refine > 1 && setup.System.IsMap)
        {
            throw new InputException("--refine: a map has no finer steps to take. Leave it out.");
        }

        // A trace takes a whole block of lanes, even for one example.
        var elements = setup.System.States.Sum(state => (double)state.Shape.Size);
        MemoryLimit.Require(
            elements * Grid.TotalSteps * setup.Substeps * refine * LaneArray.Lanes * sizeof(float),
            "this simulation",
            $"Lengthen time.step, or shorten time.{RunKey}.");
    }

    private float[] Drive(SimulationOptions options, IListener listener)
    {
        if (options.InputText is { } text)
        {
            return InputWaveform.Read(text, setup, experiment.SystemText, listener);
        }

        float[] drive = [.. options.InputWaveform ?? Enumerable.Repeat((float)(options.Input ?? 0), setup.MaskRows)];
        RequireFinite("The input", drive);
        if (drive.Length != setup.MaskRows)
        {
            throw new InputException(
                $"InputWaveform has {Quoted.Count(drive.Length, "value")}, but the input takes {setup.MaskRows}. "
                + "Give one for each step and element, or change time.input or time.step.");
        }

        RequireHeld("The input", drive, setup.ExpandDrive(setup.CollapseDrive(drive, 1), 1));
        return drive;
    }

    private void NoteClipping(float[] drive, Dictionary<string, float[]> controls, IListener listener)
    {
        var first = 0;
        foreach (var input in setup.System.Inputs)
        {
            var own = drive[first..(first += setup.StepsOf(input) * input.Shape.Size)];
            float[] bias = !setup.AddsInput ? [0] : setup.BiasOf(
                input,
                control => controls.GetValueOrDefault(control.Name) ?? Waveforms.StartOf(control, Grid, seed),
                _ => [0]);
            var played = Actuator.Of(setup, input).Deliver(own, bias);
            if (Enumerable.Range(0, own.Length).FirstOrDefault(i => played[i] != bias[i % bias.Length] + own[i], -1)
                is >= 0 and var step)
            {
                listener.Notice(
                    $"the input takes '{input.Name}' beyond its bounds, so it is clipped to "
                    + $"{Units.Format(played[step], setup.System.UnitOf(input))}.");
            }
        }
    }

    private Dictionary<string, float[]> Controls(SimulationOptions options)
    {
        var (controls, known) = (weights?.Controls.ToDictionary() ?? [], setup.System.Controls);
        foreach (var (name, waveform) in options.Controls ?? Enumerable.Empty<KeyValuePair<string, float[]>>())
        {
            var control = known.FirstOrDefault(candidate => candidate.Name == name) ?? throw new InputException(
                $"The system has no control '{name}'."
                + Spelling.Suggest(name, known.Select(candidate => candidate.Name)));
            RequirePlayable(control, waveform ?? []);
            controls[name] = waveform!;
        }

        return controls;
    }

    private void RequirePlayable(Variable control, float[] waveform)
    {
        var (what, length) = ($"The control '{control.Name}'", (long)Grid.EndSteps * control.Shape.Size);
        if (setup.Replaces(control.Name))
        {
            throw new InputException(
                $"{what} never plays, because the input takes its place. Give the waveform as the input, or set "
                + "system.operating_point = true to add the two.");
        }

        if (waveform.Length != length)
        {
            throw new InputException(
                $"{what} has {Quoted.Count(waveform.Length, "value")}, but takes {length}. "
                + $"Give one for each step and element, or change time.{RunKey} or time.step.");
        }

        RequireFinite(what, waveform);
        var beyond = Array.FindIndex(waveform, value => value < (float)control.Min || value > (float)control.Max);
        if (beyond >= 0)
        {
            throw new InputException(
                $"{what}: value {beyond} is {Units.Format(waveform[beyond])}, which is beyond its bounds. "
                + "Change the waveform, or the control's min or max.");
        }

        RequireHeld(what, waveform, Grid.Expand(Grid.Collapse(waveform, Grid.EndSteps), Grid.EndSteps));
    }

    private void RequireHeld(string what, float[] given, float[] played)
    {
        if (given.AsSpan().CommonPrefixLength(played) is var same && same < given.Length)
        {
            throw new InputException(
                $"{what}: value {same} changes within a hold of {Grid.HoldSteps} steps. "
                + "Repeat each value for that long, or shorten time.hold.");
        }
    }
}
