using System.Diagnostics;
using Phynn.Formats;
using Phynn.Training;

namespace Phynn.Runs;

/// <summary>
/// Keeps a run's folder up to date, so that whatever stops the run loses only the work since the last save.
/// </summary>
internal sealed class RunKeeper : IDisposable
{
    private readonly RunFolder folder;
    private readonly TrainingOptions options;
    private readonly IDisposable claim;
    private readonly Stopwatch sinceSave = new();
    private Checkpoint? identity;
    private Action? opening;
    private string resolvedText = "";
    private bool isRevised;
    private double interval;

    public RunKeeper(string path, TrainingOptions options)
    {
        this.options = options;
        folder = new RunFolder(path);
        claim = folder.Claim();
    }

    /// <summary>The checkpoint that the run goes on from, if any.</summary>
    public Checkpoint? Earlier { get; private set; }

    /// <summary>Whether the run to be overwritten is still whole.</summary>
    public bool HoldsAnotherRun => opening is not null;

    public bool IsDue => sinceSave.Elapsed.TotalSeconds >= interval;

    /// <summary>Whether a write has failed, so that another would only hide the first fault.</summary>
    public bool HasFailed { get; private set; }

    /// <summary>How many epochs the folder's model has behind it. Null if there is no model.</summary>
    public int? KeptEpochs { get; private set; }

    /// <summary>Finds the checkpoint to resume, and returns the model that the run starts from, if any.</summary>
    public Model? Open()
    {
        Earlier = options.Resume && File.Exists(folder.CheckpointPath) ? Checkpoint.Read(folder.CheckpointPath) : null;
        KeptEpochs = Earlier is null ? null : EpochsOnDisk();
        if (Earlier is not { FromModel: true })
        {
            return options.Start;
        }

        var start = Model.Load(folder.StartPath);
        return options.Start is { } given && !given.Readout.Span.SequenceEqual(start.Readout.Span)
            ? throw new InputException($"{folder.Path}: its run started from another model. Leave --from out.")
            : start;
    }

    /// <summary>Refuses a folder that holds another run, before any device is played.</summary>
    public void RequireRoom()
    {
        if (!MayHaveBeenKilledAtItsStart())
        {
            RefuseWhatIsThere();
        }
    }

    /// <summary>Refuses a folder that holds another run than this one.</summary>
    public void Admit(Experiment resolved, Checkpoint run)
    {
        identity = run;
        resolvedText = TextOf(resolved);
        interval = resolved.Settings.Number("training.checkpoint_seconds")!.Value;
        Earlier?.RequireSame(run, folder.Path);
        if (!MayHaveBeenKilledAtItsStart() || File.ReadAllText(folder.ExperimentPath) != resolvedText)
        {
            RefuseWhatIsThere();
        }
    }

    /// <summary>
    /// Starts to write, once nothing can be refused any more. A model that is to be overwritten stays until the first
    /// save, so a run that fails at once does not cost it.
    /// </summary>
    public void Begin(Model? start)
    {
        opening = () =>
        {
            if (Earlier is null)
            {
                folder.Clear();
            }

            AtomicFile.WriteText(folder.ExperimentPath, resolvedText);
            if (Earlier is null)
            {
                start?.Save(folder.StartPath);
                identity!.Write(folder.CheckpointPath);
            }
        };

        sinceSave.Restart();
        if (Earlier is not null || !File.Exists(folder.ModelPath))
        {
            Save(null, null);
        }
    }

    /// <summary>Has experiment.toml written again at the next save.</summary>
    public void Revise(Experiment resolved) => (resolvedText, isRevised) = (TextOf(resolved), true);

    /// <param name="state">The trainer's, or null to keep the last checkpoint.</param>
    /// <param name="model">The model, or null to keep the last. It never replaces one of more epochs.</param>
    /// <param name="isInterim">Whether a later save follows, so that a file in use need not stop the run.</param>
    public void Save(TrainerState? state, Model? model, bool isInterim = false) => Write(() =>
    {
        Interlocked.Exchange(ref opening, null)?.Invoke();
        if (state is not null)
        {
            (identity! with { State = state }).Write(folder.CheckpointPath);
            if (isRevised)
            {
                AtomicFile.WriteText(folder.ExperimentPath, resolvedText);
                isRevised = false;
            }
        }

        try
        {
            if (model is not null && !(model.History.Count < KeptEpochs))
            {
                model.Save(folder.ModelPath);
                KeptEpochs = model.History.Count;
                CsvWriter.WriteFile(folder.HistoryPath, csv => HistoryTable.Write(csv, model.History, model.Task));
            }
        }
        catch (FileInUseException) when (isInterim)
        {
            // Someone is looking at the progress. The checkpoint holds all that these files do.
        }
    });

    public void Dispose() => claim.Dispose();

    // .NET reports a file that outgrew a limit on its size as an argument out of range.
    private static string? CauseOf(Exception fault) => fault switch
    {
        IOException or UnauthorizedAccessException => fault.Message.TrimEnd('.'),
        ArgumentOutOfRangeException { ParamName: "value" } => "A file is larger than the system allows",
        _ => null,
    };

    private string TextOf(Experiment resolved)
    {
        var command = $"phynn train experiment.toml{(identity!.FromModel ? " --from start.npz" : "")}";
        return $"# Every setting of this run, resolved. To repeat the run: {command}\n\n{resolved.ToToml()}";
    }

    private int? EpochsOnDisk()
    {
        try
        {
            return Model.Load(folder.ModelPath).History.Count;
        }
        catch (InputException)
        {
            // A model that is missing or damaged is not worth keeping.
            return null;
        }
    }

    private void RefuseWhatIsThere()
    {
        var existing = folder.Existing();
        if (Earlier is not null || options.Overwrite || existing.Length == 0)
        {
            return;
        }

        var resumable = existing.Contains(folder.CheckpointPath) ? "go on with --resume, " : "";
        var holds = existing.Contains(folder.ModelPath) ? "another run" : Path.GetFileName(existing[0]);
        throw new InputException(options.Resume
            ? $"{folder.Path}: it has no checkpoint to resume from. Train further with --from and a new --out."
            : $"{folder.Path}: it holds {holds}. Name another folder, {resumable}or replace it with --overwrite.");
    }

    // The experiment is written first, so if it stands alone and is this run's, the very same run began here.
    private bool MayHaveBeenKilledAtItsStart() =>
        options.Resume
        && folder.Existing().All(file => file == folder.ExperimentPath || file == folder.StartPath)
        && File.Exists(folder.ExperimentPath);

    private void Write(Action write)
    {
        try
        {
            write();
            sinceSave.Restart();
        }
        catch (Exception fault) when (CauseOf(fault) is { } cause)
        {
            HasFailed = true;
            throw new RunException(
                $"{folder.Path}: the run cannot be saved. {cause}. What was saved before is whole: "
                + "make room, then go on with --resume.",
                fault);
        }
    }
}
