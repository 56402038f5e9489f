using Phynn.Analysis.Branches;
using Phynn.Equations;
using Phynn.Experiments;
using Phynn.Numerics;
using Phynn.Simulation;
using Phynn.Simulation.Probing;

namespace Phynn.Runs.Bifurcations;

/// <summary>Binds an experiment at each value of a range, and traces those that are alike side by side.</summary>
internal sealed class BifurcationRun(Experiment experiment, BifurcationOptions options)
{
    private const int MostValues = 10_000;
    private const string Option = "--vary";

    private readonly IListener listener = options.Listener ?? StandardError.Listener;
    private TimeText? measured;

    private string Key => field ??= experiment.FullKey(new Override(options.Key, options.From, Option));

    private string Name => Key.Split('.')[1];

    public BifurcationDiagram Run(CancellationToken cancellation)
    {
        var (values, unit) = Range();
        var (middle, scales, substeps) = Measure(At(options.Count / 2));
        if (options.Refine is < 1 or > EvaluationOptions.FinestRefinement
            || (options.Refine > 1 && middle.System.IsMap))
        {
            throw new InputException(
                $"Refine is {options.Refine}. Give a whole number from 1 to {EvaluationOptions.FinestRefinement}, "
                + "and none for a map.");
        }

        var input = options.InputText is { } text
            ? new Stimulation(middle, scales, InputWaveform.Read(text, middle, Text(At(options.Count / 2)), listener))
            : null;
        FreeSystem[] systems = [.. values.Select((_, i) =>
        {
            cancellation.ThrowIfCancellationRequested();
            return new FreeSystem(Bind(At(i)), scales, input);
        })];

        var (found, wasCutShort) = Trace(systems, input, substeps * options.Refine, cancellation);
        var output = middle.System.Outputs[0];
        if (middle.System.Outputs.Count > 1 || !output.Value.Shape.IsScalar)
        {
            listener.Notice("the diagram shows the first element of the output. For another, set system.output.");
        }

        Warn(values, found, wasCutShort);
        var scale = scales.OfOutput(output);
        Attractor InUserUnits(Attractor held) => held with
        {
            Points = [.. held.Points.Select(point => (scale.Rounded(scale.ToUser(point.Value), 6), point.Kind))],
        };

        return new BifurcationDiagram(values, [.. found.Select(value => InUserUnits(value.Attractor))])
        {
            Key = (Name, unit),
            Output = (output.Name.Length > 24 ? "output" : output.Name, output.Unit),
            Sources = (experiment.Settings.Origin, OutputPath.Inputs(experiment, options.InputText)),
        };
    }

    private static SystemText Text(Experiment at) => SystemSettings.Device(at.Settings);

    // Not the experiment's own setup, which would look for an operating point that may not exist.
    private Setup Bind(Experiment at)
    {
        var (settings, text) = (at.Settings, Text(at));
        var system = SystemBinder.Bind(text, SettingsBinder.Seed(settings), deviceSeed: at.DeviceSeed);
        var time = at.TimeText.Step is null ? at.TimeText with { Step = MeasuredStep(at, system) } : at.TimeText;
        var grid = TimeGridBinder.Bind(time, text, system, []);
        return Setup.Of(system, grid, settings.Flag("system.operating_point") ?? false);
    }

    // That of the first value to be bound serves them all.
    private SourceText? MeasuredStep(Experiment at, DynamicalSystem system) =>
        (measured ??= ResponseTime.Fill(at.TimeText, Text(at), system)).Step;

    // The scales of one value serve them all, since each is no more than a power of two and an offset.
    private (Setup Setup, Scales Scales, int Substeps) Measure(Experiment at)
    {
        var setup = Bind(at);
        SystemSettings.RefuseUnusedParameters(at.Settings);
        try
        {
            var own = at.Setup;
            return (setup, own.Scales, own.ChoosesSubsteps ? Math.Max(1, own.Substeps / 2) : own.Substeps);
        }
        catch (InputException) when (setup.OperatingPoint)
        {
            return (setup, new Probes(setup).Scales, 1);
        }
    }

    // The value as an expression, which keeps whatever unit the ends have.
    private Experiment At(int index)
    {
        var last = options.Count - 1;
        var value = index == 0 ? options.From
            : index == last ? options.To
            : $"({last - index}*({options.From}) + {index}*({options.To}))/{last}";
        return experiment.With([new Override(options.Key, value, Option)]);
    }

    private (double[] Values, string? Unit) Range()
    {
        if (options.Count is < 2 or > MostValues)
        {
            throw new InputException($"{Option}: the count is {options.Count}. Give from 2 to {MostValues} values.");
        }

        var parts = Key.Split('.');
        if (parts is not (["parameters" or "controls" or "states", _] or [not ("model" or "test"), _, "value"]))
        {
            throw new InputException(
                $"{Option}: {Key} is not the value of a parameter, a control or a state. Name one of those; "
                + "'phynn sweep' varies the other keys.");
        }

        var constants = new Constants(Text(experiment).Parameters);
        SourceText[] ends = [new(options.From, new Place(Option)), new(options.To, new Place(Option))];
        var (from, to) = (constants.Evaluate(ends[0], null), constants.Evaluate(ends[1], null));
        var (first, second) = (constants.Evaluate(ends[0]).Powers, constants.Evaluate(ends[1]).Powers);
        if (from == to || (first is not null && second is not null && !first.Matches(second)))
        {
            throw new InputException(
                $"{Option}: the range is from {Quoted.Text(options.From)} to {Quoted.Text(options.To)}. "
                + "Give two different values, with a unit on both or on neither.");
        }

        double Value(int i) => Rounding.Tidy((((options.Count - 1 - i) * from) + (i * to)) / (options.Count - 1));

        return ([.. Enumerable.Range(0, options.Count).Select(Value)], UnitNames.Write(first ?? second));
    }

    private ((Attractor Attractor, bool IsConfirmed)[] Found, bool WasCutShort) Trace(
        FreeSystem[] systems, Stimulation? input, int substeps, CancellationToken cancellation)
    {
        using var workers = new Workers(ThreadCount.Of(options.Threads));
        var (found, wasCutShort) = (new (Attractor, bool)[systems.Length], false);
        var left = Enumerable.Range(0, systems.Length).ToList();
        while (left.Count > 0)
        {
            listener.Progress(1 - ((double)left.Count / systems.Length), $"{Quoted.Count(left.Count, "value")} to go");
            var first = systems[left[0]].System;
            var alike = left.FindAll(i => i == left[0] || LaneSystem.AreAlike(first, systems[i].System));
            var branch = new Branch([.. alike.Select(i => systems[i])], input, workers);
            foreach (var (i, result) in alike.Zip(branch.Trace(substeps, cancellation)))
            {
                found[i] = result;
            }

            wasCutShort |= branch.WasCutShort;
            left = [.. left.Except(alike)];
        }

        return (found, wasCutShort);
    }

    private void Warn(double[] values, (Attractor Attractor, bool IsConfirmed)[] found, bool wasCutShort)
    {
        void Tell(Func<(Attractor Attractor, bool IsConfirmed), bool> applies, string what)
        {
            if (values.Where((_, i) => applies(found[i])).Select(Units.Format).ToList() is [_, ..] some)
            {
                var more = some.Count > 3 ? $" and {Quoted.Count(some.Count - 3, "other value")}" : "";
                listener.Notice($"at {Name} = {string.Join(", ", some.Take(3))}{more}, {what}");
            }
        }

        Tell(value => value.Attractor.Diverged, "the system diverges.");
        Tell(
            value => value.Attractor.IsTransient,
            "the output's range was still changing at the end of the run, as it does close to a bifurcation.");
        Tell(
            value => !value.IsConfirmed,
            "halving the step still changed the result, so it may be inaccurate. Try a shorter time.step.");
        if (wasCutShort)
        {
            listener.Notice(
                "the system's slowest time is too long beside its step to wait for, so a slow transient may remain.");
        }
    }
}
