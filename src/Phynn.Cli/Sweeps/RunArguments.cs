using System.CommandLine;
using System.Text.Json;

namespace Phynn.Cli.Sweeps;

/// <summary>
/// The options that sweep and reproduce share, and the work that they direct: where the runs are done.
/// </summary>
internal sealed class RunArguments
{
    // With these, the tasks could not be found again, or would not be the ones that were planned.
    private static readonly string[] Reserved =
        ["--array", "--job-name", "--wrap", "--clusters", "--test-only", "--wait"];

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
    public static void WriteCounts(Utf8JsonWriter json, IEnumerable<string> statuses)
    {
        var counts = statuses.CountBy(status => status).ToDictionary();
        json.WriteStartObject("runs");
        foreach (var status in (string[])["done", "diverged", "failed", "running", "queued", "missing"])
        {
            json.WriteNumber(status, counts.GetValueOrDefault(status));
        }

        json.WriteEndObject();
    }

    public void AddTo(Command command)
    {
        threads.Description = "How many cores to use; with --slurm, for each run. [default: all; with --slurm, 1]";
        Option[] all = [folder, status, overwrite, keepModels, slurm, partition, time, atOnce, sbatch, threads];
        all.ToList().ForEach(command.Add);
        command.Add(CommonOptions.Quiet());
        command.Add(CommonOptions.Json());
    }

    public bool OnlyLooks(CommandContext context) => context.Get(status);

    public bool Overwrites(CommandContext context) => context.Get(overwrite);

    /// <summary>Checks that the options agree, and opens the folder.</summary>
    public TrialStore Open(CommandContext context)
    {
        if (Request(context) is not { Options: [], AtOnce: null } && !context.Get(slurm))
        {
            throw new InputException("--partition, --time, --at-once and --sbatch are for a cluster. Add --slurm.");
        }

        if (OnlyLooks(context) && Overwrites(context))
        {
            throw new InputException("--status changes no run, and --overwrite does them all again. Give only one.");
        }

        return new TrialStore(context.Get(folder)!);
    }

    /// <summary>Does or submits the runs that are missing, then gathers the results, even after Ctrl-C.</summary>
    /// <param name="trials">All the runs that are wanted.</param>
    /// <param name="store">Their folder.</param>
    /// <param name="accept">Called when the runs have passed their checks, before anything is written.</param>
    /// <param name="gather">Writes the results so far.</param>
    /// <param name="context">The command.</param>
    public T RunAndGather<T>(
        IReadOnlyList<Trial> trials, TrialStore store, Action<DataShelf> accept, Func<T> gather, CommandContext context)
    {
        if (OnlyLooks(context))
        {
            return gather();
        }

        var shelf = new DataShelf(context);
        var pending = Prepare(trials, store, shelf, accept, context);
        try
        {
            if (context.Get(slurm))
            {
                new SlurmRunner(store, context).Submit(pending, Request(context), context.Get(keepModels));
            }
            else
            {
                context.Progress($"{pending.Length} of {trials.Count} runs to do.");
                new LocalRunner(store, shelf, context.Get(keepModels), context).Run(pending);
            }
        }
        catch (OperationCanceledException)
        {
            gather();
            context.Notice("the work so far is kept, and the same command goes on from here.");
            throw;
        }

        return gather();
    }

    /// <summary>
    /// Says how the runs stand and what to do next, and fails if one that was tried just now has failed.
    /// </summary>
    public void Conclude(IReadOnlyList<(Trial Trial, string Status, string? Message)> runs, CommandContext context)
    {
        context.Result(SweepResults.Tally(runs.Select(run => run.Status)));
        var failed = runs.Where(run => run.Status == "failed").ToList();
        var first = failed.Count == 0 ? "" : $"{failed[0].Trial.Label}: {failed[0].Message}";
        if (failed.Count > 0 && !OnlyLooks(context))
        {
            throw new RunException(
                $"{failed.Count} of the runs failed, and the same command tries them again. {first}");
        }

        if (failed.Count > 0)
        {
            context.Result($"The first failure: {first}");
        }

        if (runs.Any(run => run.Status is "missing" or "failed"))
        {
            context.Result("Give the command without --status to do what is missing.");
        }
        else if (runs.Any(run => run.Status is "queued" or "running"))
        {
            context.Result("Give the command again later, to gather the results and redo what failed.");
        }
    }

    private Trial[] Prepare(
        IReadOnlyList<Trial> trials, TrialStore store, DataShelf shelf, Action<DataShelf> accept,
        CommandContext context)
    {
        if (context.Get(slurm) && trials.Any(trial => trial.Experiment.HasDevice))
        {
            throw new InputException("--slurm: the tasks would all drive the one [device] at once. Leave --slurm out.");
        }

        shelf.Check(trials, Overwrites(context) ? null : store);
        var queued = new SlurmRunner(store, context).Queued();
        if (Overwrites(context) && trials.Any(trial => queued.ContainsKey(trial.Id) || store.IsClaimed(trial.Id)))
        {
            throw new InputException($"--overwrite: runs in {store.Folder} are under way. Let them end, or stop them.");
        }

        accept(shelf);
        foreach (var trial in Overwrites(context) ? trials : [])
        {
            store.Forget(trial.Id);
        }

        return [.. trials.Where(trial => !queued.ContainsKey(trial.Id) && !store.IsFinished(trial.Id))];
    }

    private SlurmRequest Request(CommandContext context)
    {
        var options = new List<string>();
        if (context.Get(partition) is { } name)
        {
            options.Add($"--partition={name}");
        }

        if (context.Get(time) is { } limit)
        {
            options.Add($"--time={limit}");
        }

        options.AddRange((context.Get(sbatch) ?? []).Select(LongOption));
        return new SlurmRequest(options, context.Get(threads), context.Get(atOnce));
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
