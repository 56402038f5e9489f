using Phynn.Equations;
using Phynn.Simulation;

namespace Phynn.Experiments;

/// <summary>
/// Reads the sections that describe a system: the device, the rule's belief, and the device in testing.
/// </summary>
internal static class SystemSettings
{
    public static SystemText Device(Settings settings) =>
        new(
            settings.Source("system.equations")
                ?? throw Spot.Error(
                    settings.PlaceOf("system.equations"),
                    "system.equations is empty. Write the equations."),
            settings.Sources("system.input"),
            settings.Sources("system.output"),
            Declarations(settings, "parameters"),
            Declarations(settings, "controls"),
            Declarations(settings, "states"));

    /// <summary>
    /// The device's text with the equations and values of [model] or [test], or null if that is empty.
    /// </summary>
    public static SystemText? Variant(Settings settings, string section, SystemText device)
    {
        var equations = section == "model" ? settings.Source("model.equations") : null;
        var changes = Declarations(settings, section);
        if (equations is null && changes.Count == 0)
        {
            return null;
        }

        var parameters = device.Parameters.ToList();
        var named = Mentions.In(string.Join('\n', [equations?.Text, .. changes.Select(change => change.Value?.Text)]));
        foreach (var change in changes)
        {
            var index = parameters.FindIndex(parameter => parameter.Name == change.Name);
            if (index >= 0)
            {
                parameters[index] = Changed(parameters[index], change);
            }
            else
            {
                parameters.Add(named.Contains(change.Name) ? change : throw Spot.Error(
                    change.Place,
                    $"{Spot.Quote(change.Name)} is not a parameter, and [{section}] changes only those."
                    + Spelling.Suggest(change.Name, device.Parameters.Select(parameter => parameter.Name))));
            }
        }

        return device with { Equations = equations ?? device.Equations, Parameters = parameters };
    }

    public static TimeText Time(Settings settings) => new(settings.PlaceOf("time.step"))
    {
        Step = settings.Source("time.step"),
        Frame = settings.Source(Keys.Frame),
        Input = settings.Source("time.input"),
        End = settings.Source("time.end"),
        Readout = settings.Source("time.readout"),
        Settle = settings.Has("time.settle") ? settings.Source("time.settle") : null,
        Hold = settings.Source("time.hold"),
        FitsDevice = settings.Flag("system.operating_point") ?? false,
    };

    /// <summary>[detector], or for testing that with [test.detector] over it.</summary>
    public static Detector Detector(Settings settings, SystemText text, DynamicalSystem system, bool testing)
    {
        string Key(string path) => testing ? settings.Holding($"test.{path}") : path;
        string? Value(Key key) => key.Kind != KeyKind.Expression ? settings.Stated(Key(key.Path))
            : settings.Has(Key(key.Path))
                ? TomlValue.Format(Levels.OfOutputs(settings.Source(Key(key.Path))!, text, system))
            : null;

        var detector = Keys.Detector.Bind(new Detector(), Value);
        if (detector.Noise < 0)
        {
            throw Spot.Error(
                settings.PlaceOf(Key("detector.noise")),
                $"detector.noise is {Units.Format(detector.Noise)}. Give a number of at least 0.");
        }

        return detector.Low < detector.High
            ? detector
            : throw Spot.Error(
                settings.PlaceOf(Key(settings.Has(Key("detector.low")) ? "detector.low" : "detector.high")),
                "the detector's low is not below its high. Give the converter's range, lowest first.");
    }

    /// <summary>
    /// Refuses a parameter that was set after the equations and that nothing reads: it is a misspelling, and would
    /// otherwise change nothing in silence.
    /// </summary>
    public static void RefuseUnusedParameters(Settings settings)
    {
        var written = settings.Entries.GetValueOrDefault("system.equations")?.Layer;
        var late = settings.Entries.Keys
            .Where(key => KeyNames.SectionOf(key) == "parameters" && settings.Has(key))
            .Where(key => settings.Entries[key].Layer > written)
            .ToList();
        if (late.Count == 0)
        {
            return;
        }

        var texts = settings.Entries
            .Where(entry => KeyNames.SectionOf(entry.Key) is not ("" or "data"))
            .SelectMany(entry => entry.Value.Value?.AsList ?? [])
            .Where(value => value.Kind == TomlKind.Text);
        var used = Mentions.In(string.Join('\n', texts.Select(value => value.Text)));
        if (late.Find(key => !used.Contains(KeyNames.Declared(key)!)) is { } unused)
        {
            var name = KeyNames.Declared(unused)!;
            var known = settings.Names("parameters").Concat(settings.Names("controls")).Where(used.Contains);
            var remedy = Spelling.Suggest(name, known) is { Length: > 0 } hint ? hint : " Use it, or remove it.";
            throw Spot.Error(settings.PlaceOf(unused), $"nothing uses the parameter {Spot.Quote(name)}.{remedy}");
        }
    }

    private static List<Declaration> Declarations(Settings settings, string section) =>
        settings.Names(section).ConvertAll(name => Declare(settings, $"{section}.{name}.", name));

    private static Declaration Declare(Settings settings, string prefix, string name)
    {
        var value = settings.Value(prefix + "value");
        var list = value?.Kind == TomlKind.List ? value : null;
        var shape = settings.Sources(prefix + "shape");
        if (shape.Count == 0 && list?.Items is [{ Kind: TomlKind.List } row, ..])
        {
            shape =
            [
                TomlValue.Of(list.Items.Count, list.Place).Source,
                TomlValue.Of(row.Items.Count, list.Place).Source,
            ];
        }

        var first = Keys.Fields.Select(field => prefix + field.Path).First(settings.Has);
        return new Declaration(name, settings.PlaceOf(first))
        {
            Value = list is null ? value?.Source : null,
            Elements = list?.Items.SelectMany(item => item.AsList).Select(item => item.AsNumber!.Value).ToArray(),
            Shape = shape,
            Spread = settings.Source(prefix + "spread"),
            Train = settings.Flag(prefix + "train"),
            Min = settings.Source(prefix + "min"),
            Max = settings.Source(prefix + "max"),
            Idle = settings.Source(prefix + "idle"),
        };
    }

    // In the new value, the parameter's own name stands for the device's value: beta = "3*beta".
    private static Declaration Changed(Declaration device, Declaration change)
    {
        if (change.Train is not null || change.Min is not null || change.Max is not null || change.Idle is not null)
        {
            throw Spot.Error(
                change.Place,
                $"only the value of '{change.Name}' can change here. Set the rest under [parameters].");
        }

        var own = device.Elements is null ? $"({device.Value?.Text ?? "0"})" : device.Name;
        var value = change.Value is { } given
            ? given with { Text = Mentions.Replace(given.Text, device.Name, own) }
            : null;
        var keepsValue = change.Value is null && change.Elements is null;
        return device with
        {
            Place = change.Place,
            Value = keepsValue ? device.Value : value,
            Elements = keepsValue ? device.Elements : change.Elements,
            Shape = change.Shape.Count > 0 ? change.Shape : device.Shape,
            Spread = change.Spread ?? device.Spread,
        };
    }
}
