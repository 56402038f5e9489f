using Phynn.Experiments;

namespace Phynn;

// What there is to start from: the built-in experiments, the keys, and a starter file.
public sealed partial class Experiment
{
    private const string StarterName = "experiment.toml";

    /// <summary>Each of <see cref="BuiltInNames"/>, in that order, with one line on what it is.</summary>
    public static IReadOnlyDictionary<string, string> DescribeBuiltIn() =>
        new OrderedDictionary<string, string>(
            BuiltInNames.Select(name => KeyValuePair.Create(name, Load(name).Setting("description") ?? "")));

    /// <summary>
    /// Every key of an experiment file, in a file's order, with its meaning and default. Capitals in a key, as in
    /// <c>parameters.NAME</c>, stand for a name of your own.
    /// </summary>
    public static IReadOnlyDictionary<string, string> DescribeKeys()
    {
        static KeyValuePair<string, string> Row(string prefix, Key key) => new(
            prefix + key.Path,
            key.Meaning.Replace("`", "") + ((key.Default ?? key.Fallback) is { } usual ? $" [default: {usual}]" : ""));

        return new OrderedDictionary<string, string>(
        [
            .. Keys.All.Select(key => Row("", key)),
            new("training.METHOD.KEY", "Any key of [training], for dfa, adjoint or elm alone."),
            new("model.NAME", "A parameter as the learning rule believes it."),
            new("test.NAME", "A parameter in testing."),
            new("test.detector.KEY", "Any key of [detector], in testing."),
            new("parameters.NAME", "A parameter of the equations: its value, or a table of the keys below."),
            new("controls.NAME", "A control waveform, likewise."),
            new("states.NAME", "A state's rest value and shape, likewise."),
            .. Keys.Fields.Select(key => Row("NAME.", key)),
        ]);
    }

    /// <summary>Writes a commented experiment file to start from, as <c>phynn init</c> does.</summary>
    /// <param name="path">The file, or a folder to hold <c>experiment.toml</c>.</param>
    /// <param name="builtIn">One of <see cref="BuiltInNames"/> to copy, or null for the annotated delay loop.</param>
    /// <param name="overwrite">Whether a file that is there may be replaced.</param>
    /// <returns>The path of the file.</returns>
    /// <exception cref="InputException">There is no such experiment, or the file exists.</exception>
    public static string WriteStarter(string path = StarterName, string? builtIn = null, bool overwrite = false)
    {
        if (string.IsNullOrWhiteSpace(path))
        {
            throw new InputException("The starter file has no name. Give a path, such as experiment.toml.");
        }

        var text = builtIn is null
            ? ExperimentFiles.Template()
            : ExperimentFiles.BuiltIn(builtIn) ?? throw new InputException(
                $"--from: {Quoted.Text(builtIn)} is not a built-in experiment."
                + $"{Spelling.Suggest(builtIn, BuiltInNames)} 'phynn list' shows them.");
        if (BuiltInNames.Contains(path))
        {
            throw new InputException(
                $"{path}: this is a built-in name. For a copy, use 'phynn init my-{path}.toml --from {path}'.");
        }

        path = Directory.Exists(path) ? Path.Combine(path, StarterName) : path;
        if (Path.Exists(path) && !overwrite)
        {
            throw new InputException($"{path}: it exists already. Name another file, or replace it with --overwrite.");
        }

        AtomicFile.WriteText(path, text);
        return path;
    }
}
