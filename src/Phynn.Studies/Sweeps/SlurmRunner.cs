using System.Globalization;

namespace Phynn.Studies.Sweeps;

/// <summary>One job array: task i does <c>Trials[i]</c>.</summary>
internal sealed record Submission(string JobName, SlurmRequest Request, bool KeepModels, IReadOnlyList<Trial> Trials);

/// <summary>
/// Sends the unfinished runs of a sweep to Slurm. Each array has a folder, slurm/N, with its script and logs.
/// </summary>
internal sealed class SlurmRunner(TrialStore store, IListener listener)
{
    /// <summary>The hidden command that a task runs.</summary>
    public const string TaskCommand = "sweep-task";

    private const string PlanName = "tasks.json";

    private readonly OrderedDictionary<string, string> jobs = [];

    /// <summary>The jobs that this runner has submitted: by its number, a line on each.</summary>
    public IReadOnlyDictionary<string, string> Jobs => jobs;

    private string Root => Path.Combine(store.Folder, "slurm");

    /// <summary>The array in a folder slurm/N.</summary>
    public static Submission? Read(string folder) =>
        SweepJson.Read(Path.Combine(folder, PlanName), SweepJson.Default.Submission);

    /// <summary>The whole job script. Settings travel in tasks.json, so that only paths need quoting.</summary>
    public static string Script(IEnumerable<string> program, string folder, int cores) =>
        $"""
        #!/bin/sh
        exec {string.Join(' ', program.Select(Slurm.Quote))} {TaskCommand} {Slurm.Quote(folder)} "$SLURM_ARRAY_TASK_ID" --threads {cores}

        """.ReplaceLineEndings("\n");

    /// <summary>The runs that Slurm still holds, each as "queued" or "running".</summary>
    public Dictionary<string, string> Queued()
    {
        var open = Arrays()
            .Select(array => Read(array.Folder))
            .OfType<Submission>()
            .Where(array => array.Trials.Any(trial => !store.IsFinished(trial.Id)))
            .ToDictionary(array => array.JobName);
        var queued = new Dictionary<string, string>();
        try
        {
            foreach (var task in open.Count == 0 ? [] : Slurm.Tasks(open.Keys))
            {
                if (open.GetValueOrDefault(task.JobName)?.Trials.ElementAtOrDefault(task.Index) is { } trial)
                {
                    queued[trial.Id] = task.IsRunning ? "running" : "queued";
                }
            }
        }
        catch (InputException)
        {
            listener.Notice(
                "this machine has no Slurm, so runs that were sent there and have no result count as missing.");
        }

        return queued;
    }

    /// <summary>Submits the runs, in as many arrays as the cluster needs, until it takes no more.</summary>
    public void Submit(
        Trial[] pending, SlurmRequest request, string[] program, bool keepModels, CancellationToken cancellation)
    {
        if (pending.Length == 0)
        {
            return;
        }

        foreach (var name in Slurm.IgnoredVariables())
        {
            listener.Notice($"{name} is ignored, since a sweep could not keep track of its tasks under it.");
        }

        var size = Slurm.ArrayLimit();
        var earlier = Arrays().LastOrDefault();
        if (request is { Options: [], Cores: null, AtOnce: null } && earlier.Folder is not null)
        {
            request = Read(earlier.Folder)?.Request ?? request;
        }

        try
        {
            while (pending.Length > 0 && size > 0)
            {
                cancellation.ThrowIfCancellationRequested();
                var number = (earlier.Number + jobs.Count + 1).ToString(CultureInfo.InvariantCulture);
                var trials = pending[..Math.Min(size, pending.Length)];
                var array = new Submission($"phynn-{Guid.NewGuid().ToString("N")[..10]}", request, keepModels, trials);

                // Each task counts against a limit on queued jobs, and Slurm refuses an array whole.
                (pending, size) = TrySubmit(array, program, Path.Combine(Root, number))
                    ? (pending[trials.Length..], size)
                    : (pending, trials.Length / 2);
            }
        }
        catch
        {
            // The earlier arrays stand, and no result will name them.
            jobs.Values.ToList().ForEach(listener.Notice);
            throw;
        }

        if (pending.Length > 0)
        {
            listener.Notice(
                $"the cluster takes no more jobs for now, which leaves {Quoted.Count(pending.Length, "run")} to "
                + "submit. Give the command again when some have ended.");
        }
    }

    // False if the array is more than the cluster now takes.
    private bool TrySubmit(Submission array, string[] program, string folder)
    {
        var (request, cores) = (array.Request, array.Request.Cores ?? 1);
        var script = Path.Combine(folder, "job.sh");
        SweepJson.Write(Path.Combine(folder, PlanName), array, SweepJson.Default.Submission);
        AtomicFile.WriteText(script, Script(program, folder, cores));
        string[] options =
        [
            $"--cpus-per-task={cores}",
            $"--output={LogPattern(folder)}",
            $"--chdir={folder}",
            .. request.Options,
            $"--job-name={array.JobName}",
            $"--array=0-{array.Trials.Count - 1}{(request.AtOnce is { } most ? $"%{most}" : "")}",
        ];
        try
        {
            var job = Slurm.Submit(options, script);
            var asked = request.Options.Count == 0 ? "" : $" ({string.Join(' ', request.Options)})";
            jobs[job] = $"Submitted job {job}{asked}: {Quoted.Count(array.Trials.Count, "run")}, with logs in {folder}";
            return true;
        }
        catch (RunException fault) when (Slurm.IsSubmitLimit(fault) && (array.Trials.Count > 1 || HoldsTasks()))
        {
            Directory.Delete(folder, recursive: true);
            return false;
        }
        catch (RunException fault)
        {
            // The plan stays, in case Slurm took the job and only its answer was lost.
            var remedy = Slurm.IsSubmitLimit(fault)
                ? "Not even one run was taken. Let your other jobs end, or ask for less time or fewer cores, and"
                : "Mend that and";
            throw new RunException(
                $"{fault.Message}. {remedy} give the command again: what was already submitted is not sent twice.",
                fault);
        }
    }

    // If one task is refused while the sweep has none in the queue, waiting for the sweep will not help.
    private bool HoldsTasks() => jobs.Count > 0 || Queued().Count > 0;

    // Slurm expands % in the whole path of a log, and a backslash anywhere switches that off.
    private static string LogPattern(string folder) => folder.Contains('\\', StringComparison.Ordinal)
        ? throw new InputException(
            $"{folder}: Slurm cannot write logs under a name with a backslash. Choose another --out.")
        : $"{folder.Replace("%", "%%", StringComparison.Ordinal)}/%a.log";

    private IEnumerable<(int Number, string Folder)> Arrays() =>
        (Directory.Exists(Root) ? Directory.GetDirectories(Root) : [])
            .Select(folder => (Number: int.TryParse(Path.GetFileName(folder), out var n) ? n : 0, Folder: folder))
            .Where(array => array.Number > 0)
            .OrderBy(array => array.Number);
}
