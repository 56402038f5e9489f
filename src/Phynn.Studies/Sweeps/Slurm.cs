using System.Globalization;
using System.Text.RegularExpressions;

namespace Phynn.Studies.Sweeps;

/// <summary>A task of a job array that Slurm still holds.</summary>
internal sealed record SlurmTask(string JobName, int Index, bool IsRunning);

/// <summary>Slurm's commands.</summary>
internal static partial class Slurm
{
    private const int DefaultArraySize = 1001;

    public static int ArrayLimit() => ArrayLimit(Call("scontrol", ["show", "config"]));

    /// <summary>
    /// The most tasks in one array, whose indices start at zero, by the output of "scontrol show config".
    /// </summary>
    public static int ArrayLimit(string configuration)
    {
        var limits =
            Limits().Matches(configuration).Select(m => int.Parse(m.Groups[1].Value, CultureInfo.InvariantCulture));
        var limit = limits.DefaultIfEmpty(DefaultArraySize).Min();
        return limit > 0
            ? limit
            : throw new InputException(
                "--slurm: this cluster allows no job arrays (its MaxArraySize is 0). "
                + "Leave --slurm out, and run the sweep inside one job of your own.");
    }

    /// <summary>Submits a script, and returns the job's number.</summary>
    public static string Submit(IEnumerable<string> options, string script)
    {
        var answer = Call("sbatch", ["--parsable", .. options, script]);
        return JobNumber().Match(answer) is { Success: true } match
            ? match.Groups[1].Value
            : throw new RunException(
                $"sbatch gave no job number, so nothing may have been submitted. It said: {answer}");
    }

    /// <summary>The tasks of the jobs with these names that wait or run.</summary>
    public static IReadOnlyList<SlurmTask> Tasks(IEnumerable<string> jobNames)
    {
        // By name, because squeue refuses the number of a job that it has forgotten.
        var listing = Call(
            "squeue", ["--noheader", "--array", "--all", "--format=%j %K %T", $"--name={string.Join(',', jobNames)}"]);
        return
        [
            .. TaskLine().Matches(listing).Select(line => new SlurmTask(
                line.Groups[1].Value,
                int.Parse(line.Groups[2].Value, CultureInfo.InvariantCulture),
                line.Groups[3].Value is "RUNNING" or "COMPLETING")),
        ];
    }

    /// <summary>Text as one word of a POSIX shell.</summary>
    public static string Quote(string text) => $"'{text.Replace("'", @"'\''", StringComparison.Ordinal)}'";

    /// <summary>Whether sbatch's refusal may be for a limit on the jobs that a user or an account has queued.</summary>
    public static bool IsSubmitLimit(RunException refusal) => SubmitLimit().IsMatch(refusal.Message);

    /// <summary>Those that are set here, of the variables that stand for options which a sweep refuses.</summary>
    public static IEnumerable<string> IgnoredVariables() =>
        SlurmRequest.ReservedVariables.Where(name => !string.IsNullOrEmpty(Environment.GetEnvironmentVariable(name)));

    private static string Call(string program, IEnumerable<string> arguments)
    {
        try
        {
            return ChildProgram.Output(program, arguments, start =>
            {
                // A user's own filters for squeue would hide tasks, which would then be submitted twice.
                var filters = start.Environment.Keys.Where(key => key.StartsWith("SQUEUE_", StringComparison.Ordinal));
                filters.Concat(SlurmRequest.ReservedVariables).ToList().ForEach(name => start.Environment.Remove(name));
            });
        }
        catch (InputException fault)
        {
            throw new InputException(
                $"--slurm: cannot start Slurm's {program}. Run this on the cluster's login node, or leave --slurm out.",
                fault);
        }
    }

    // Slurm names the limit, as in AssocMaxSubmitJobLimit, or lists it among the policies that a job may violate.
    [GeneratedRegex("SubmitJob|job submit limit")]
    private static partial Regex SubmitLimit();

    [GeneratedRegex(@"\b(?:MaxArraySize|max_array_tasks)\s*=\s*([0-9]{1,9})\b")]
    private static partial Regex Limits();

    [GeneratedRegex(@"^([0-9]+)(?:;\S+)?\s*$", RegexOptions.Multiline)]
    private static partial Regex JobNumber();

    [GeneratedRegex(@"^(\S+) ([0-9]{1,9}) (\w+)", RegexOptions.Multiline)]
    private static partial Regex TaskLine();
}
