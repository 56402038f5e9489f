using System.Collections.ObjectModel;
using Phynn.Data;
using Phynn.Experiments;
using Phynn.Network;
using Phynn.Runs;

namespace Phynn;

/// <summary>A trained network: a system with its mask, controls and readout. It never changes.</summary>
public sealed partial class Model
{
    internal Model(
        Experiment experiment,
        Architecture architecture,
        Weights weights,
        IReadOnlyList<EpochResult> history,
        string dataFingerprint)
    {
        Experiment = Shareable(experiment);
        Architecture = architecture;
        Weights = weights;
        History = history;
        DataFingerprint = dataFingerprint;
        Seed = SettingsBinder.Seed(experiment.Settings);
    }

    /// <summary>The experiment that trained it, with every setting resolved, and without its <c>[device]</c>.</summary>
    public Experiment Experiment { get; }

    /// <summary>
    /// The epochs of its training. A model file keeps no times: those come from a run folder, or are NaN.
    /// </summary>
    public IReadOnlyList<EpochResult> History { get; }

    /// <summary>Whether it predicts classes or quantities.</summary>
    public TaskKind Task => Architecture.Schema.Task;

    /// <summary>The names of the classes, in the order of the outputs. Empty for regression.</summary>
    public IReadOnlyList<string> Classes => Architecture.Schema.Classes;

    /// <summary>The length of one example's input.</summary>
    public int Features => Architecture.Schema.Features;

    /// <summary>The number of classes, or of quantities predicted.</summary>
    public int Outputs => Architecture.Schema.Outputs;

    /// <summary>The steps of one example.</summary>
    public TimeGrid Grid => Architecture.Setup.Grid;

    /// <summary>For each feature: x = (value in the file − <see cref="Offset"/>) · <see cref="Scale"/>.</summary>
    public ReadOnlyMemory<float> Offset => new Formats.NdArray(FileUnits.Offset(Architecture)).ToFloats();

    /// <inheritdoc cref="Offset"/>
    public ReadOnlyMemory<float> Scale => Architecture.Scaling.Scale;

    /// <summary>m, laid out [step][element][feature] for one input after another. The drive is m · x.</summary>
    public ReadOnlyMemory<float> Mask => Weights.Mask;

    /// <summary>Each control, [step][element] from t = 0.</summary>
    public IReadOnlyDictionary<string, ReadOnlyMemory<float>> Controls => field ??= Shielded(Weights.Controls);

    /// <summary>Each parameter that is trained or is an array, row by row.</summary>
    public IReadOnlyDictionary<string, ReadOnlyMemory<float>> Parameters => field ??= Shielded(Weights.Parameters);

    /// <summary>w, laid out [output][sample]. The scores are w · samples + <see cref="Bias"/>.</summary>
    public ReadOnlyMemory<float> Readout => Weights.Readout;

    /// <summary>One for each output.</summary>
    public ReadOnlyMemory<double> Bias => FileUnits.Bias(Weights.Bias, Architecture.Schema, 1);

    /// <summary>The file that it was read from, or else what messages call it.</summary>
    public string Origin { get; internal init; } = "the model";

    /// <summary>With the setup of training.</summary>
    internal Architecture Architecture { get; }

    /// <summary>With [test] applied.</summary>
    internal Architecture TestArchitecture => Experiment.TestSetup is { } setup
        ? Architecture with
        {
            Setup = setup with { StepsTrainedTermsExplicitly = Architecture.Setup.StepsTrainedTermsExplicitly },
        }
        : Architecture;

    internal Weights Weights { get; }

    internal DataOptions DataOptions => field ??= Experiment.DataOptions;

    internal string DataFingerprint { get; }

    /// <summary>Fixes the noise of testing.</summary>
    internal long Seed { get; private init; }

    /// <summary>The model as it was trained or read, before any <see cref="With(string, string)"/>.</summary>
    internal Model Saved { get => field ?? this; private init; }

    /// <summary>What has changed since.</summary>
    internal IReadOnlyList<Override> Changes { get; private init; } = [];

    /// <summary>The first of those changes that only the simulator can obey, if there is one.</summary>
    internal string? ChangedPhysics => Changes.Select(Saved.Experiment.FullKey)
        .FirstOrDefault(key => KeyNames.SectionOf(key) is "parameters" or "detector" or "test");

    /// <summary>The file of the model that this one was trained further from, if its run folder has that.</summary>
    internal string? StartPath { get; init; }

    /// <summary>Reads a model.</summary>
    /// <param name="path">A run folder, or a model file.</param>
    /// <exception cref="InputException">The file is missing, damaged, or not a model.</exception>
    public static Model Load(string path) => ModelFile.Read(path);

    /// <summary>Reads a model from the bytes of its file.</summary>
    /// <param name="bytes">What <see cref="ToBytes"/> gave.</param>
    /// <exception cref="InputException">They are damaged, or not a model.</exception>
    public static Model FromBytes(byte[] bytes) => ModelFile.Read(bytes);

    /// <summary>The bytes of the file that <see cref="Save"/> writes.</summary>
    public byte[] ToBytes() => ModelFile.ToBytes(this);

    /// <summary>Writes the model as one .npz file, which works alone and opens in NumPy.</summary>
    /// <param name="path">The file. One that is there is replaced only once the new one is whole.</param>
    /// <exception cref="InputException">The path is that of the model's data, or of a run's checkpoint.</exception>
    public void Save(string path)
    {
        var checkpoint = new RunFolder(Path.GetDirectoryName(path) ?? "").CheckpointPath;
        OutputPath.Spare(path, [Experiment.DataSource, Experiment.DataOptions.Test, checkpoint]);
        ModelFile.Write(path, this);
    }

    /// <summary>The same waveforms and readout on a changed device, as <c>phynn eval --set</c> gives.</summary>
    /// <param name="key">
    /// A fixed parameter such as <c>sigma</c>, a key of <c>[detector]</c> or <c>[data]</c>, or
    /// <c>seed</c>.
    /// </param>
    /// <param name="value">Its new value.</param>
    /// <exception cref="InputException">The key is not one that can change after training.</exception>
    public Model With(string key, string value) => With([new Override(key, value, key)]);

    /// <inheritdoc cref="With(string, string)"/>
    public Model With(string key, double value) => With(key, TomlValue.Format(value));

    /// <summary>The same with several changes, in order.</summary>
    /// <param name="overrides">The changes.</param>
    /// <exception cref="InputException">A key is not one that can change after training.</exception>
    public Model With(IEnumerable<Override> overrides)
    {
        var (experiment, seed, changes) = (Experiment, Seed, overrides.ToList());
        foreach (var change in changes)
        {
            var key = experiment.FullKey(change);
            if (key == "training.seed")
            {
                seed = SettingsBinder.Seed(experiment.With([change]).Settings);
            }
            else
            {
                experiment = experiment.With([change with { Key = TestingKey(key, change.Origin) }]);
            }
        }

        experiment.Validate();
        var architecture = Architecture.IsStream && experiment.DataOptions.Washout is { } washout
            ? Architecture.With(washout, Architecture.Memory)
            : Architecture;
        return new Model(experiment, architecture, Weights, History, DataFingerprint)
        {
            Seed = seed,
            Origin = Origin,
            StartPath = StartPath,
            Saved = Saved,
            Changes = [.. Changes, .. changes],
        };
    }

    /// <summary>
    /// What a model keeps of an experiment. A file that is passed around must not name a program or an address.
    /// </summary>
    internal static Experiment Shareable(Experiment experiment) =>
        experiment.Without(
            key => KeyNames.SectionOf(key) == "device" || key is "training.checkpoint_seconds" or "training.checks");

    /// <summary>Its experiment with these overrides, fit to load the data that the model itself names.</summary>
    internal Experiment OwnExperiment(IEnumerable<Override> overrides) => RequireLocalData(Experiment.With(overrides));

    /// <summary>The data that it names, after these overrides, read as they were for its training.</summary>
    internal Dataset OwnData(IEnumerable<Override> overrides)
    {
        var own = OwnExperiment(overrides);
        var options = own.LoadingOptions with { AsFirstRelease = !Architecture.Schema.KnowsRecordings };
        return Dataset.Load(own.DataSource, options).InTermsOf(Architecture.Schema);
    }

    /// <summary>Refuses an experiment that takes from this model the address of data on a network.</summary>
    internal Experiment RequireLocalData(Experiment experiment)
    {
        foreach (var (key, setting) in experiment.Settings.Entries)
        {
            var isOwn = setting.Place.Source == Experiment.Settings.Origin;
            if (isOwn
                && KeyNames.Find(key)!.Kind == KeyKind.FileOrName
                && UserPath.IsOnNetwork(setting.Value?.Text ?? ""))
            {
                throw new InputException(
                    $"{Origin}: its {key} is on a network share, {setting.Value!.Describe()}, and a model opens no "
                    + "connection by itself. Name the data with --data and --test.");
            }
        }

        return experiment;
    }

    /// <summary>Examples of a data set, labelled by this model's classes. It must have the model's features.</summary>
    internal Examples Adopt(Dataset data, Examples examples)
    {
        var (own, other) = (Architecture.Schema, data.Schema);
        var unknown = other.Classes.Except(own.Classes).FirstOrDefault();
        var sameColumns =
            !own.NamedColumns || !other.NamedColumns || own.FeatureNames().SequenceEqual(other.FeatureNames());
        var fault =
            other.Features != own.Features ? $"{other.Features} features, but the model takes {own.Features}"
            : other.Task != own.Task ? $"{Describe(other)}, but the model predicts {Describe(own)}"
            : !sameColumns ? $"the features {Quoted.List(other.FeatureNames())}, not {Quoted.List(own.FeatureNames())}"
            : unknown is not null ? $"the class {Quoted.Text(unknown)}, which the model does not know"
            : own.Task == TaskKind.Regression && other.Outputs != own.Outputs
                ? $"{Describe(other)}, not {Describe(own)}"
            : !own.TargetNames.SequenceEqual(other.TargetNames) && !own.TargetNames.Except(other.TargetNames).Any()
                ? $"the targets {Quoted.List(other.TargetNames)}, not {Quoted.List(own.TargetNames)} in that order"
            : !LargeOffsets.AreSame(own.Offsets, other.Offsets) ? "other large offsets than the model's data"
            : null;
        if (fault is not null)
        {
            throw new InputException(
                $"{data.Source}: it has {fault}. Use data of the kind that {Origin} was trained on.");
        }

        var known = own.Classes.ToList();
        int[] labelOf = [.. other.Classes.Select(name => known.IndexOf(name))];
        return other.Classes.SequenceEqual(known)
            ? examples
            : examples.WithTargets(Array.ConvertAll(examples.Labels!, label => label < 0 ? -1 : labelOf[label]), null);
    }

    /// <summary>
    /// The weights before training: those of the model that it started from, or else drawn from the seed again.
    /// </summary>
    internal Weights StartWeights() => StartPath is not null
        ? new WarmStart(Load(StartPath), Experiment, new NoticeLog(null)).Weights()
        : Experiment.Training.Draw(Architecture);

    private static ReadOnlyDictionary<string, ReadOnlyMemory<float>> Shielded(
        IReadOnlyDictionary<string, float[]> arrays) =>
        new(arrays.ToDictionary(array => array.Key, array => (ReadOnlyMemory<float>)array.Value));

    private static string Describe(DataSchema schema) =>
        schema.Task == TaskKind.Classification ? "classes" : Quoted.Count(schema.Outputs, "numeric target");

    private static string TestingKey(string key, string origin) =>
        KeyNames.SectionOf(key) switch
        {
            "test" or "data" => key,
            "parameters" => "test" + key["parameters".Length..],
            "detector" => "test." + key,
            "time" => throw new InputException(
                $"{origin}: the trained waveforms fix the times. For a finer step, use --refine. "
                + "For other times, train again."),
            _ => throw new InputException(
                $"{origin}: {key} cannot change after training. Only parameters, [detector], [data] and the seed can."),
        };
}
