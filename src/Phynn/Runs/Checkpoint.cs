using System.Globalization;
using Phynn.Equations;
using Phynn.Experiments;
using Phynn.Formats;
using Phynn.Formats.Readers;
using Phynn.Simulation;
using Phynn.Training;

namespace Phynn.Runs;

/// <summary>checkpoint.npz: which run this is, and all that the trainer needs to go on with the same bits.</summary>
/// <param name="Toml">The resolved experiment, without its device.</param>
/// <param name="DataFingerprint">Of the data that it trains on.</param>
/// <param name="OnDevice">Whether something other than the simulator plays the waveforms.</param>
/// <param name="FromModel">Whether it trains a model further.</param>
/// <param name="State">Null until the run has been saved once.</param>
internal sealed record Checkpoint(
    string Toml,
    string DataFingerprint,
    bool OnDevice,
    bool FromModel,
    TrainerState? State)
{
    public const int Version = 1;

    private const string StatePrefix = "state_";

    // The fingerprint vouches for the rest of [data], so the files may move.
    private static readonly string[] TrainingDataKeys =
        ["scaling", "shift", "rotate", "zoom", "shear", "flip", "washout"];

    /// <summary>Whether a program's own rule trains it. Null in a file of 0.1.0, which does not say.</summary>
    public bool? OwnRule { get; init; }

    /// <summary>As in <see cref="Setup"/>. A run that 0.1.0 began keeps the step that it was trained on.</summary>
    public bool StepsTrainedTermsExplicitly { get; init; }

    /// <summary>Whether the substeps were left to Phynn. <see cref="Toml"/> has those that it began with.</summary>
    public bool AdaptsSubsteps { get; init; }

    /// <summary>As in the data's schema. A run that 0.1.0 began goes on reading and scaling as it did.</summary>
    public bool KnowsRecordings { get; init; }

    public static Checkpoint Read(string path)
    {
        var file = new ArchiveReader(path, "checkpoint", "updates", Version);
        var arrays = file.Names
            .Where(name => name.StartsWith(StatePrefix, StringComparison.Ordinal))
            .ToDictionary(name => name[StatePrefix.Length..], file.Floats);
        var state = arrays.Count > 0
            ? new TrainerState(file.Whole("updates"), HistoryTable.FromArray(file), arrays, file.Doubles("sums"))
            {
                Substeps = file.Names.Contains("substeps") ? (int)file.Whole("substeps") : null,
            }
            : null;
        return new Checkpoint(
            file.Text("experiment"),
            file.Text("data_fingerprint"),
            file.Whole("on_device") == 1,
            file.Whole("from_model") == 1,
            state)
        {
            AdaptsSubsteps = file.Names.Contains("adapts_substeps") && file.Whole("adapts_substeps") == 1,
            KnowsRecordings = file.Names.Contains("recordings") && file.Whole("recordings") == 1,
            OwnRule = file.Names.Contains("own_rule") ? file.Whole("own_rule") == 1 : null,
            StepsTrainedTermsExplicitly =
                state is not null && (!file.Names.Contains("exact_terms") || file.Whole("exact_terms") == 0),
        };
    }

    public void Write(string path)
    {
        var arrays = new OrderedDictionary<string, NdArray>
        {
            [ArchiveReader.VersionName] = NdArray.Scalar<long>(Version),
            ["experiment"] = NdArray.Scalar(Toml),
            ["data_fingerprint"] = NdArray.Scalar(DataFingerprint),
            ["on_device"] = NdArray.Scalar(OnDevice ? 1L : 0),
            ["from_model"] = NdArray.Scalar(FromModel ? 1L : 0),
            ["adapts_substeps"] = NdArray.Scalar(AdaptsSubsteps ? 1L : 0),
            ["own_rule"] = NdArray.Scalar(OwnRule == true ? 1L : 0),
            ["exact_terms"] = NdArray.Scalar(StepsTrainedTermsExplicitly ? 0L : 1),
            ["recordings"] = NdArray.Scalar(KnowsRecordings ? 1L : 0),
            ["updates"] = NdArray.Scalar(State?.Updates ?? 0),
        };
        if (State is not null)
        {
            arrays["history"] = HistoryTable.ToArray(State.History);
            if (State.Substeps is { } substeps)
            {
                arrays["substeps"] = NdArray.Scalar<long>(substeps);
            }

            arrays["sums"] = NdArray.Vector(State.Sums);
            foreach (var (name, values) in State.Arrays)
            {
                arrays[StatePrefix + name] = NdArray.Vector(values);
            }
        }

        Npz.Write(path, arrays);
    }

    public Experiment Experiment(string folder) => Parse(Toml, folder);

    /// <summary>Refuses to go on with other data than this run's.</summary>
    public void RequireSame(Dataset data, string folder)
    {
        if (data.Fingerprint != DataFingerprint)
        {
            throw new InputException(
                $"{data.Source}: the data have changed since the run in {folder} began, or are read or split another "
                + "way. Resume with the same data, or train further on these with --from and a new --out.");
        }
    }

    /// <summary>Refuses to go on with other settings than this run's.</summary>
    public void RequireSame(Checkpoint now, string folder)
    {
        const string Remedy = "Leave the change out, or train further with --from and a new --out.";
        if (Difference(now.Toml, folder) is { } difference)
        {
            throw new InputException($"{folder}: {difference}. {Remedy}");
        }

        if (OnDevice != now.OnDevice)
        {
            throw new InputException(
                $"{folder}: its run began {(OnDevice ? "on a device" : "in simulation")}. {Remedy}");
        }

        if (OwnRule is { } began && began != now.OwnRule)
        {
            throw new InputException(
                $"{folder}: its run began with{(began ? "" : "out")} a rule of your own. {Remedy}");
        }

        if (FromModel != now.FromModel)
        {
            throw new InputException($"{folder}: its run did not start from a model. Leave --from out.");
        }
    }

    /// <summary>The first setting of this run that another resolved experiment changes, if any.</summary>
    public string? Difference(string toml, string folder)
    {
        var (before, after) = (Experiment(folder).Settings.Given, Parse(toml, folder).Settings.Given);

        // Version 0.1.0 never standardised, and had no key to say so.
        before.TryAdd("training.standardise", "false");
        after.TryAdd("training.standardise", "false");
        return before.Keys.Union(after.Keys).Where(Matters)
            .Select(key => (Key: key, Old: before.GetValueOrDefault(key), New: after.GetValueOrDefault(key)))
            .Where(setting => Tidy(setting.Key, setting.Old) != Tidy(setting.Key, setting.New))
            .Select(setting => $"its run has {setting.Key} {Show(setting.Old)}, but now it is {Show(setting.New)}")
            .FirstOrDefault();
    }

    private static bool Matters(string key) => KeyNames.SectionOf(key) == "data"
        ? TrainingDataKeys.Contains(KeyNames.LastPart(key))
        : key != "description";

    // Version 0.1.0 wrote a whole number of steps with the rounding of their product.
    private static string? Tidy(string key, string? toml) => key is "time.input" or "time.end" or "time.readout"
        && toml?.Trim('"').Split(' ') is [var number, .. var unit]
        && double.TryParse(number, CultureInfo.InvariantCulture, out var time)
            ? string.Join(' ', [TomlValue.Format(Rounding.Tidy(time)), .. unit])
            : toml;

    private static string Show(string? toml) => toml is null ? "unset" : Spot.Quote(toml.Trim('"'));

    private static Experiment Parse(string toml, string folder) =>
        Phynn.Experiment.Parse(toml, new RunFolder(folder).CheckpointPath, folder: null).AsSaved();
}
