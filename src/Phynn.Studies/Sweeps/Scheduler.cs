using Phynn.Formats.Sources;

namespace Phynn.Studies.Sweeps;

/// <summary>Gets the runs that a folder lacks done, here or on Slurm. Sweeps and studies share it.</summary>
internal sealed class Scheduler
{
    private readonly IListener listener;
    private readonly CancellationToken cancellation;
    private readonly SlurmRequest request;
    private readonly SlurmRunner slurm;
    private readonly DataShelf shelf;

    /// <summary>Checks that the options agree. It writes nothing.</summary>
    public Scheduler(string folder, SweepOptions? options, CancellationToken cancellation, ProgramArrays? arrays = null)
    {
        this.cancellation = cancellation;
        Options = options ?? new SweepOptions();
        listener = Options.Listener ?? StandardError.Listener;
        request = SlurmRequest.Of(Options);
        CheckOptions();
        if (arrays is not null && Options.Slurm)
        {
            throw new InputException("Slurm's tasks cannot see data in memory. Save them to a file, and name that.");
        }

        Store = new TrialStore(folder);
        slurm = new SlurmRunner(Store, listener);
        shelf = new DataShelf(listener, cancellation, arrays);
    }

    public SweepOptions Options { get; }

    public TrialStore Store { get; }

    /// <inheritdoc cref="SlurmRunner.Jobs"/>
    public IReadOnlyDictionary<string, string> Jobs => slurm.Jobs;

    /// <inheritdoc cref="SlurmRunner.Queued"/>
    public Dictionary<string, string> Queued() => slurm.Queued();

    /// <summary>Does or submits the runs that are missing, then gathers the results, even if cancelled.</summary>
    /// <param name="trials">All the runs that are wanted.</param>
    /// <param name="accept">Called when the runs have passed their checks, before anything is written.</param>
    /// <param name="gather">Writes the results so far.</param>
    public T RunAndGather<T>(IReadOnlyList<Trial> trials, Action<DataShelf> accept, Func<T> gather)
    {
        if (Options.StatusOnly)
        {
            return gather();
        }

        var program = Options.Slurm ? TaskProgram.Checked(Options.Command) : null;
        var pending = Prepare(trials, accept);
        try
        {
            if (program is not null)
            {
                slurm.Submit(pending, request, program, Options.KeepModels, cancellation);
            }
            else
            {
                listener.Status($"{pending.Length} of {trials.Count} runs to do.");
                RunHere(pending);
            }
        }
        catch (OperationCanceledException)
        {
            gather();
            listener.Notice("the work so far is kept, and the same command goes on from here.");
            throw;
        }

        return gather();
    }

    /// <summary>Does one run on this machine, and fails if it does.</summary>
    public void RunOne(Trial trial)
    {
        RunHere([trial]);
        if (Store.Read(trial.Id) is { IsFinished: false } failed)
        {
            throw new RunException(failed.Message!);
        }
    }

    public void NoteOtherVersions(IEnumerable<SweepRun> runs)
    {
        if (Versions.Warning(runs) is { } warning)
        {
            listener.Notice(warning);
        }
    }

    private void CheckOptions()
    {
        if (request is not { Options: [], AtOnce: null } && !Options.Slurm)
        {
            throw new InputException("--partition, --time, --at-once and --sbatch are for a cluster. Add --slurm.");
        }

        if (Options is { StatusOnly: true, Overwrite: true })
        {
            throw new InputException("--status changes no run, and --overwrite does them all again. Give only one.");
        }

        if (Options.Threads < 1 || Options.AtOnce < 1)
        {
            var name = Options.Threads < 1 ? nameof(Options.Threads) : nameof(Options.AtOnce);
            throw new InputException($"{name} is below 1. Give at least 1, or null for the default.");
        }
    }

    private Trial[] Prepare(IReadOnlyList<Trial> trials, Action<DataShelf> accept)
    {
        if (Options.Slurm && trials.Any(trial => trial.Experiment.HasDevice))
        {
            throw new InputException("--slurm: the tasks would all drive the one [device] at once. Leave --slurm out.");
        }

        shelf.Check(trials, Options.Overwrite ? null : Store);
        var queued = Queued();
        if (Options.Overwrite && trials.Any(trial => queued.ContainsKey(trial.Id) || Store.IsClaimed(trial.Id)))
        {
            throw new InputException($"--overwrite: runs in {Store.Folder} are under way. Let them end, or stop them.");
        }

        accept(shelf);
        foreach (var trial in Options.Overwrite ? trials : [])
        {
            Store.Forget(trial.Id);
        }

        ReviewNumpyTimings([.. trials.Where(trial => trial.Probes.Numpy)]);
        return [.. trials.Where(trial => !queued.ContainsKey(trial.Id) && !Store.IsFinished(trial.Id))];
    }

    // Without Python a timing ends with no figure, and is taken once there is one.
    private void ReviewNumpyTimings(List<Trial> timings)
    {
        if (timings.Count > 0 && !NumpyPeer.IsAvailable)
        {
            listener.Notice($"the cost in NumPy is not measured, since that needs {NumpyPeer.Needs}.");
            return;
        }

        foreach (var trial in timings.Where(trial => Store.Read(trial.Id) is { NumpySeconds: null }))
        {
            Store.Forget(trial.Id);
        }
    }

    private void RunHere(Trial[] trials) => new LocalRunner(Store, shelf, Options.KeepModels, listener)
        .Run(trials, Options.Threads ?? Environment.ProcessorCount, cancellation);
}
