using System.Reflection;

namespace Phynn.Studies.Sweeps;

/// <summary>
/// Tells which version of Phynn made a run. An <see cref="Identity"/> leaves that out, so a folder may hold several.
/// </summary>
internal static class Versions
{
    /// <summary>The version of the library that trains.</summary>
    public static string Current { get; } = Plain(
        typeof(Experiment).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion);

    /// <summary>A version without the commit that follows its plus sign.</summary>
    public static string Plain(string version) => version.Split('+')[0].Trim();

    /// <summary>A warning that counts the finished runs of other versions, or null if there are none.</summary>
    public static string? Warning(IEnumerable<SweepRun> runs)
    {
        var finished = runs.Where(run => run.Result is { IsFinished: true }).DistinctBy(run => run.Id).ToList();
        var others = finished.Where(run => run.Version != Current).ToList();
        if (others.Count == 0)
        {
            return null;
        }

        var counts = others
            .CountBy(run => run.Version is { } version ? $"from {Quoted.Plain(version)}" : "with no version recorded")
            .Select(pair => $"{pair.Value} {pair.Key}");
        return $"Phynn {Current} did not make {others.Count} of the {Quoted.Count(finished.Count, "finished run")} "
            + $"({string.Join(", ", counts)}). Versions may train differently: --overwrite does the runs again.";
    }
}
