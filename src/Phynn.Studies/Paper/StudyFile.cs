using Phynn.Experiments;
using Phynn.Lab.Emulation;

namespace Phynn.Studies.Paper;

/// <summary>
/// An experiment file of the studies. It extends a built-in one, the emulator's, or another of these files.
/// </summary>
internal sealed class StudyFile
{
    private const string Extension = ".toml";
    private const string BenchFile = "bench.toml";

    public StudyFile(string name)
    {
        Name = name + Extension;
        using var reader = new StreamReader(typeof(StudyFile).Assembly.GetManifestResourceStream($"study.{Name}")!);
        Text = reader.ReadToEnd();
        var entries = TomlReader.Read(Text, Name);
        var parent = entries.Find(entry => entry.Key == "extends")!.Value.Text;
        var sibling = parent != BenchFile && parent.EndsWith(Extension, StringComparison.Ordinal)
            ? new StudyFile(parent[..^Extension.Length])
            : null;
        var below = sibling?.Experiment ?? (parent == BenchFile ? Bench() : Experiment.Load(parent));
        entries.RemoveAll(entry => entry.Key == "extends");
        Experiment = new Experiment(Layers.Add(below.Settings, entries, Name, folder: null));
        Chain = [.. sibling?.Chain ?? [], this];
    }

    public string Name { get; }

    public string Text { get; }

    /// <summary>The study files that it extends, and last itself.</summary>
    public IReadOnlyList<StudyFile> Chain { get; }

    public Experiment Experiment { get; }

    // Each run on the emulator opens a bench of its own, so it has no use for the file's [device].
    private static Experiment Bench() =>
        Experiment.Parse(EmulatorFile.Template).Without(key => KeyNames.SectionOf(key) == "device");
}
