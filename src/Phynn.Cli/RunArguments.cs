using System.CommandLine;
using System.Text.Json;

namespace Phynn.Cli;

/// <summary>The options that sweep and reproduce share, and what both say of their runs.</summary>
internal sealed class RunArguments
{
    private readonly Option<string?> folder = CommonOptions.Out("DIR", "The folder for the results.", required: true);

    private readonly Option<bool> status = new("--status")
    {
        Description = "Starts nothing: shows the progress, and writes the results so far.",
    };

    private readonly Option<bool> overwrite = new("--overwrite")
    {
        Description = "Does finished runs again, and takes the folder even if it holds something else.",
    };

    private readonly Option<bool> keepModels = new("--keep-models")
    {
        Description = "Keeps each run's folder, with its model.",
    };

    private readonly Option<bool> slurm = new("--slurm")
    {
        Description = "Submits the missing runs as a Slurm job array, and returns.",
    };

    private readonly Option<string?> partition = new("--partition")
    {
        HelpName = "NAME",
        Description = "With --slurm: the partition.",
    };

    private readonly Option<string?> time = new("--time")
    {
        HelpName = "LIMIT",
        Description = "With --slurm: the time limit of each run, such as 30 (minutes) or 2:00:00.",
    };

    private readonly Option<int?> atOnce =
        CommonOptions.Count("--at-once", "N", "With --slurm: the most tasks of an array that run at the same time.");

    private readonly Option<string[]> sbatch = new("--sbatch")
    {
        HelpName = "OPTION",
        Description = "With --slurm: another option of sbatch, such as mem=4G or account=lab. May be repeated.",
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly Option<int?> threads = CommonOptions.Threads();

    /// <summary>For --json: how many runs have each status.</summary>
    public static void WriteCounts(Utf8JsonWriter json, IEnumerable<SweepRun> runs)
    {
        var counts = runs.CountBy(run => run.Status).ToDictionary();
        json.WriteStartObject("runs");
        foreach (var status in (string[])["done", "diverged", "failed", "running", "queued", "missing"])
        {
            json.WriteNumber(status, counts.GetValueOrDefault(status));
        }

        json.WriteEndObject();
    }

    public static void RequireNoFailure(IEnumerable<SweepRun> runs)
    {
        if (runs.Where(run => run.Status == "failed").ToList() is [var first, ..] failed)
        {
            throw new RunException(
                $"{failed.Count} of the runs failed, and the same command tries them again. "
                + $"{first.Label}: {first.Message}");
        }
    }

    public void AddTo(Command command)
    {
        threads.Description = "How many cores to use; with --slurm, for each run. [default: all; with --slurm, 1]";
        Option[] all = [folder, status, overwrite, keepModels, slurm, partition, time, atOnce, sbatch, threads];
        all.ToList().ForEach(command.Add);
        command.Add(CommonOptions.Quiet());
        command.Add(CommonOptions.Json());
    }

    public string Folder(CommandContext context) => context.Get(folder)!;

    public SweepOptions Options(CommandContext context) => new()
    {
        StatusOnly = context.Get(status),
        Overwrite = context.Get(overwrite),
        KeepModels = context.Get(keepModels),
        Threads = context.Get(threads),
        Listener = context,
        Slurm = context.Get(slurm),
        Command = ThisProgram(),
        Partition = context.Get(partition),
        TimeLimit = context.Get(time),
        AtOnce = context.Get(atOnce),
        Sbatch = context.Get(sbatch),
    };

    /// <summary>
    /// Says how the runs stand and what to do next, and fails if one that was tried just now has failed.
    /// </summary>
    public void Conclude(string tally, IReadOnlyList<SweepRun> runs, CommandContext context)
    {
        context.Result(tally);
        if (!context.Get(status))
        {
            RequireNoFailure(runs);
        }

        if (runs.FirstOrDefault(run => run.Status == "failed") is { } failed)
        {
            context.Result($"The first failure: {failed.Label}: {failed.Message}");
        }

        if (runs.Any(run => run.Status is "missing" or "failed"))
        {
            context.Result(context.Get(status)
                ? "Give the command without --status to do what is missing."
                : "Give the same command again later, to do what is missing.");
        }
        else if (runs.Any(run => run.Status is "queued" or "running"))
        {
            context.Result("Give the command again later, to gather the results and redo what failed.");
        }
    }

    // A job may start without the login shell's PATH or DOTNET_ROOT, so name the runtime's own host where there is one.
    private static string[] ThisProgram()
    {
        var assembly = Path.Combine(AppContext.BaseDirectory, "Phynn.Cli.dll");
        var runtime = System.Runtime.InteropServices.RuntimeEnvironment.GetRuntimeDirectory();
        var host = Path.GetFullPath(Path.Combine(runtime, "..", "..", "..", "dotnet"));
        var isShared = Path.GetFileName(Path.GetFullPath(Path.Combine(runtime, ".."))) == "Microsoft.NETCore.App";
        return isShared && File.Exists(assembly) && File.Exists(host) ? [host, assembly] : [Environment.ProcessPath!];
    }
}
