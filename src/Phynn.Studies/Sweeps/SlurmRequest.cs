namespace Phynn.Studies.Sweeps;

/// <summary>What the user asks of Slurm.</summary>
/// <param name="Options">Options of sbatch, each as one argument.</param>
/// <param name="Cores">The cores of each task.</param>
/// <param name="AtOnce">The most tasks that may run at the same time.</param>
internal sealed record SlurmRequest(IReadOnlyList<string> Options, int? Cores = null, int? AtOnce = null)
{
    // With these, the tasks could not be found again, or would not be the ones that were planned.
    private static readonly string[] Reserved =
        ["--array", "--job-name", "--wrap", "--clusters", "--test-only", "--wait"];

    /// <summary>The environment's ways to give those options. Its other variables reach Slurm.</summary>
    public static IReadOnlyList<string> ReservedVariables { get; } =
        ["SBATCH_ARRAY_INX", "SBATCH_JOB_NAME", "SBATCH_CLUSTERS", "SLURM_CLUSTERS", "SBATCH_WAIT"];

    public static SlurmRequest Of(SweepOptions asked)
    {
        var options = new List<string>();
        if (asked.Partition is { } name)
        {
            options.Add($"--partition={name}");
        }

        if (asked.TimeLimit is { } limit)
        {
            options.Add($"--time={limit}");
        }

        options.AddRange((asked.Sbatch ?? []).Select(LongOption));
        return new SlurmRequest(options, asked.Threads, asked.AtOnce);
    }

    private static string LongOption(string text)
    {
        var option = text.StartsWith('-') ? text : $"--{text}";
        var name = option.Split('=')[0];
        if (name is not ['-', '-', _, _, ..] || !name.All(letter => char.IsAsciiLetterOrDigit(letter) || letter == '-'))
        {
            throw new InputException($"--sbatch {text}: give one long option of sbatch, as in --sbatch mem=4G.");
        }

        // sbatch accepts any unambiguous start of a name.
        return Reserved.FirstOrDefault(reserved => reserved.StartsWith(name, StringComparison.Ordinal)) is { } taken
            ? throw new InputException(
                $"--sbatch {text}: a sweep cannot keep track of its tasks under {taken}. Leave it out.")
            : option;
    }
}
