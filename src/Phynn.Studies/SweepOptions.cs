namespace Phynn;

/// <summary>How and where the runs of a <see cref="Sweep"/> or a <see cref="Reproduction"/> are done.</summary>
public sealed record SweepOptions
{
    /// <summary>Whether to start nothing, and only gather and write the results so far.</summary>
    public bool StatusOnly { get; init; }

    /// <summary>Whether to do finished runs again, and to take the folder even if it holds something else.</summary>
    public bool Overwrite { get; init; }

    /// <summary>Whether to keep each run's folder, with its model.</summary>
    public bool KeepModels { get; init; }

    /// <summary>How many cores to use: by default, all. On Slurm, the cores of each run: by default, one.</summary>
    public int? Threads { get; init; }

    /// <summary>Hears of each run that ends, and of the progress. By default, notices go to standard error.</summary>
    public IListener? Listener { get; init; }

    /// <summary>
    /// Whether to submit the missing runs as Slurm job arrays, and return at once. It needs <see cref="Command"/>.
    /// </summary>
    public bool Slurm { get; init; }

    /// <summary>
    /// For Slurm: the words that start the phynn command, which does each task. Such as <c>["phynn"]</c> or
    /// <c>["dotnet", "/opt/phynn/Phynn.Cli.dll"]</c>. It must have this library's version, which is checked.
    /// </summary>
    public IReadOnlyList<string>? Command { get; init; }

    /// <summary>For Slurm: the partition.</summary>
    public string? Partition { get; init; }

    /// <summary>For Slurm: the time limit of each run, such as <c>30</c> (minutes) or <c>2:00:00</c>.</summary>
    public string? TimeLimit { get; init; }

    /// <summary>For Slurm: the most tasks of an array that run at the same time.</summary>
    public int? AtOnce { get; init; }

    /// <summary>For Slurm: other long options of sbatch, such as <c>mem=4G</c>.</summary>
    public IReadOnlyList<string>? Sbatch { get; init; }
}
