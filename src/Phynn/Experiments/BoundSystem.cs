using Phynn.Equations;
using Phynn.Simulation;

namespace Phynn.Experiments;

/// <summary>An experiment's equations, parsed and checked: the device, the belief and those of testing.</summary>
internal sealed class BoundSystem
{
    private readonly Settings settings;
    private readonly long seed;
    private readonly long deviceSeed;

    public BoundSystem(Settings settings)
    {
        this.settings = settings;
        seed = SettingsBinder.Seed(settings);
        deviceSeed = SystemSeed.Of(settings);
        Text = SystemSettings.Device(settings);
        var system = SystemBinder.Bind(Text, seed, deviceSeed: deviceSeed);
        SystemSettings.RefuseUnusedParameters(settings);
        var time = SystemSettings.Time(settings);
        Setup = Assemble(system, TimeGridBinder.Bind(time, Text, system, Notices), Text, testing: false);
        BeliefText = SystemSettings.Variant(settings, "model", Text);
        if (BeliefText is not null)
        {
            Belief = SystemBinder.BindBelief(BeliefText, system, seed, deviceSeed: deviceSeed);
            TimeGridBinder.CheckDelays(Belief, Setup.Grid.Step, FirstPlace("model")!);
        }

        TestSetup = FirstPlace("test") is { } place ? BindTest(place) : null;
        Notices.AddRange(system.Notices.Union(Belief?.Notices ?? []).Union(TestSetup?.System.Notices ?? []));
        if (SystemSeed.Notice(settings) is { } notice)
        {
            Notices.Add(notice);
        }
    }

    public List<string> Notices { get; } = [];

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

        return Shapes(system).SequenceEqual(Shapes(Setup.System))
            ? Assemble(system, Setup.Grid, text ?? Text, testing: true)
            : throw Spot.Error(
                place,
                "this changes the size of the system, which testing must keep. Train again instead.");
    }

    private Setup Assemble(DynamicalSystem system, TimeGrid grid, SystemText text, bool testing)
    {
        double? Bound(string key) =>
            settings.Source(key) is { } bound ? Constants.Evaluate(bound, text.Parameters, null) : null;

        var setup = new Setup(system, grid)
        {
            Detector = SystemSettings.Detector(settings, testing),
            InputMin = Bound("system.input_min") ?? double.NegativeInfinity,
            InputMax = Bound("system.input_max") ?? double.PositiveInfinity,
        };
        return setup.InputMin < setup.InputMax
            ? setup
            : throw Spot.Error(
                settings.PlaceOf("system.input_min"),
                "system.input_min is not below system.input_max. Swap them.");
    }
}
