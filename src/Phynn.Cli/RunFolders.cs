using Phynn.Experiments;

namespace Phynn.Cli;

/// <summary>Where runs go when --out does not say: under runs/ in the current folder.</summary>
internal static class RunFolders
{
    private const string Root = "runs";
    private const int LongestStem = 40;

    /// <summary>A folder that does not exist yet, named for the data and the method: runs/digits-dfa, runs/digits-dfa-2.</summary>
    public static string Fresh(Experiment experiment)
    {
        var file = Path.GetFileName(Path.TrimEndingDirectorySeparator(Path.GetFullPath(experiment.DataSource))).Split('.')[0];
        var stem = string.Concat(file.Take(LongestStem).Select(letter => char.IsLetterOrDigit(letter) ? letter : '-')).Trim('-');
        var first = Path.Combine(Root, $"{(stem.Length > 0 ? stem : "data")}-{experiment.Settings.Text("training.method")}");
        var path = first;
        for (var number = 2; Path.Exists(path); number++)
        {
            path = $"{first}-{number}";
        }

        return path;
    }

    /// <summary>The run whose checkpoint is the newest.</summary>
    public static string Latest() => (Directory.Exists(Root) ? Directory.GetDirectories(Root) : [])
        .Where(path => File.Exists(new RunFolder(path).CheckpointPath))
        .MaxBy(path => File.GetLastWriteTimeUtc(new RunFolder(path).CheckpointPath))
        ?? throw new InputException($"--resume: there is no checkpoint under {Root}. Name the run's folder with --out.");
}
