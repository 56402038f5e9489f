using System.Globalization;
using Phynn.Equations;
using Phynn.Simulation;
using Phynn.Simulation.Probing;

namespace Phynn.Experiments;

/// <summary>An experiment's equations, parsed and checked: the device, the belief and those of testing.</summary>
internal sealed class BoundSystem
{
    private readonly Settings settings;
    private readonly long seed;
    private readonly long deviceSeed;
    private readonly List<string> notices = [];

    public BoundSystem(Settings settings)
    {
        this.settings = settings;
        seed = SettingsBinder.Seed(settings);
        deviceSeed = SystemSeed.Of(settings);
        Text = SystemSettings.Device(settings);
        var system = SystemBinder.Bind(Text, seed, deviceSeed: deviceSeed);
        SystemSettings.RefuseUnusedParameters(settings);
        var time = Settled("", () => ResponseTime.Fill(SystemSettings.Time(settings), Text, system));
        Setup = Assemble(system, TimeGridBinder.Bind(time, Text, system, notices), Text, testing: false);
        Setup = Settle(Setup, "");
        if (system.Variables.FirstOrDefault(variable => RangeCheck.SizeOf(variable) is > 0 and < 1.2e-38) is { } tiny)
        {
            notices.Add(
                $"'{tiny.Name}' is a control, is trained or is an array, so it is kept in single precision, which "
                + "loses values below 1.2e-38. Write it as a fixed number times a factor near 1.");
        }

        BeliefText = SystemSettings.Variant(settings, "model", Text);
        if (BeliefText is not null)
        {
            Belief = SystemBinder.BindBelief(BeliefText, Setup.System, seed, deviceSeed: deviceSeed);
            TimeGridBinder.CheckDelays(Belief, Setup.Grid.Step, FirstPlace("model")!);
            Belief = Setup.OperatingPoint ? Settled("in [model], ", () => Settling.Of(Belief, Setup)) : Belief;
        }

        var probes = new Probes(Setup.Probed)
        {
            KeepsItsStep = !Setup.AddsInput && time.Step is not null,
            Belief = Belief,
        };
        Setup = Setup with { Probes = probes };
        TestSetup = FirstPlace("test") is { } place ? BindTest(place) with { Probes = probes } : null;
        notices.AddRange(system.Notices.Union(Belief?.Notices ?? []).Union(TestSetup?.System.Notices ?? []));
        if (SystemSeed.Notice(settings) is { } notice)
        {
            notices.Add(notice);
        }
    }

    public IReadOnlyList<string> Notices =>
        Setup is { ChoosesSubsteps: true, Probes.Substeps.Notice: { } notice } ? [.. notices, notice] : notices;

    public SystemText Text { get; }

    public SystemText? BeliefText { get; }

    public Setup Setup { get; }

    public DynamicalSystem? Belief { get; }

    public Setup? TestSetup { get; }

    private static IEnumerable<Shape> Shapes(DynamicalSystem system) => system.States.Select(state => state.Shape)
        .Concat(system.Controls.Concat(system.Parameters).Select(variable => variable.Shape));

    private Place? FirstPlace(string section) => settings.Entries
        .Where(entry => KeyNames.SectionOf(entry.Key) == section && entry.Value.Value is not null)
        .Select(entry => entry.Value.Place)
        .FirstOrDefault();

    // The waveforms were made for the grid of training, so testing keeps it even where a delay changes.
    private Setup BindTest(Place place)
    {
        var text = SystemSettings.Variant(settings, "test", Text);
        var system = text is null ? Setup.System : SystemBinder.Bind(text, seed, deviceSeed: deviceSeed);
        TimeGridBinder.CheckDelays(system, Setup.Grid.Step, place);
        foreach (var before in Setup.System.Parameters)
        {
            var after = system.Parameters.FirstOrDefault(parameter => parameter.Name == before.Name);
            if (after is null || after.Shape != before.Shape || !after.Start.SequenceEqual(before.Start))
            {
                throw Spot.Error(
                    place,
                    $"this changes '{before.Name}', which is trained or is an array, and so belongs to the trained "
                    + "model. Multiply it by a fixed parameter in the equations, and change that.");
            }
        }

        if (!Shapes(system).SequenceEqual(Shapes(Setup.System)))
        {
            throw Spot.Error(
                place, "this changes the size of the system, which testing must keep. Train again instead.");
        }

        var setup = Assemble(system, Setup.Grid, text ?? Text, testing: true);
        return text is null ? setup with { Unsettled = Setup.Unsettled } : Settle(setup, "in testing, ");
    }

    private Setup Settle(Setup setup, string where)
    {
        if (!setup.OperatingPoint)
        {
            return setup;
        }

        var settled = Settled(where, () => Settling.Of(setup));
        if (settled.Notice is { } notice && !notices.Contains(notice))
        {
            notices.Add(where + notice);
        }

        return setup with { System = Tangent.Of(settled.System, setup.Grid.Step), Unsettled = setup.System };
    }

    private T Settled<T>(string where, Func<T> settle)
    {
        try
        {
            return settle();
        }
        catch (DivergedException fault)
        {
            throw Spot.Error(settings.PlaceOf("system.operating_point"), where + fault.Message);
        }
    }

    private Setup Assemble(DynamicalSystem system, TimeGrid grid, SystemText text, bool testing)
    {
        double? Bound(string key) => settings.Source(key) is { } bound ? Levels.OfInputs(bound, text, system) : null;

        var setup = Setup.Of(system, grid, settings.Flag("system.operating_point") ?? false) with
        {
            Detector = SystemSettings.Detector(settings, text, system, testing),
            InputMin = Bound("system.input_min") ?? double.NegativeInfinity,
            InputMax = Bound("system.input_max") ?? double.PositiveInfinity,
        };
        if (settings.Text(Keys.Substeps) is { } given)
        {
            setup = setup with { Substeps = int.Parse(given, CultureInfo.InvariantCulture) };
        }

        if (setup.Substeps > Math.Max(1, setup.MostSubsteps))
        {
            throw Spot.Error(settings.PlaceOf(Keys.Substeps), system.IsMap
                ? "a map has no steps between its own. Remove time.substeps."
                : $"{setup.Substeps} substeps take more than the limit of {Limits.Steps} steps. "
                    + $"Use at most {setup.MostSubsteps}, or shorten the run.");
        }

        if (text.Controls.FirstOrDefault(control => control.Train == true && setup.Replaces(control.Name)) is { } lost)
        {
            throw Spot.Error(
                lost.Place,
                $"the input takes the place of '{lost.Name}' for the whole run, so that cannot be trained. "
                + "Set system.operating_point = true to add the two, or remove its train.");
        }

        return setup.InputMin < setup.InputMax
            ? setup
            : throw Spot.Error(
                settings.PlaceOf("system.input_min"),
                "system.input_min is not below system.input_max. Swap them.");
    }
}
