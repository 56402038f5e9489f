namespace Phynn.Studies.Sweeps;

/// <summary>
/// The runs of a sweep's folder. Each has its own files, so that any number of processes and machines can fill it:
/// runs/ID.json once it has ended, and the run folder runs/ID while it trains.
/// </summary>
internal sealed class TrialStore
{
    public TrialStore(string folder)
    {
        Folder = string.IsNullOrWhiteSpace(folder)
            ? throw new InputException("--out: the path is empty. Name a folder.")
            : Path.GetFullPath(folder);
        if (File.Exists(Folder))
        {
            throw new InputException($"--out {folder}: this is a file. Name a folder.");
        }
    }

    public string Folder { get; }

    // Identities are also read from files, and run folders are deleted, so one must never name another place.
    public string RunFolder(string id) => id.Length > 0 && id.All(char.IsAsciiHexDigitLower)
        ? Path.Combine(Folder, "runs", id)
        : throw new InputException($"{Folder}: its plan is damaged: '{id}' names no run. Choose another --out.");

    public TrialResult? Read(string id) => SweepJson.Read(ResultPath(id), SweepJson.Default.TrialResult);

    public bool IsFinished(string id) => Read(id) is { IsFinished: true };

    public void Write(string id, TrialResult result) =>
        SweepJson.Write(ResultPath(id), result, SweepJson.Default.TrialResult);

    public void Forget(string id)
    {
        if (File.Exists(ResultPath(id)))
        {
            File.Delete(ResultPath(id));
        }

        DropRunFolder(id);
    }

    public void DropRunFolder(string id)
    {
        if (Directory.Exists(RunFolder(id)))
        {
            Directory.Delete(RunFolder(id), recursive: true);
        }
    }

    /// <summary>
    /// Keeps a run for this process, or returns null if another has it. A killed process holds nothing.
    /// </summary>
    public IDisposable? Claim(string id)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(LockPath(id))!);
        try
        {
            return new FileStream(
                LockPath(id), FileMode.OpenOrCreate, FileAccess.Write, FileShare.None, 1, FileOptions.DeleteOnClose);
        }
        catch (IOException) when (File.Exists(LockPath(id)) || IsFinished(id))
        {
            return null;
        }
    }

    /// <summary>Whether some process is working on this run now.</summary>
    public bool IsClaimed(string id)
    {
        if (!File.Exists(LockPath(id)))
        {
            return false;
        }

        using var claim = Claim(id);
        return claim is null;
    }

    /// <summary>Refuses to mix a sweep's files with a folder of something else.</summary>
    public void RequireUnused()
    {
        string[] ours = ["report.html", "results.csv", "model.npz"];
        if (ours.FirstOrDefault(name => File.Exists(Path.Combine(Folder, name))) is { } taken)
        {
            throw new InputException(
                $"{Folder}: the folder holds a {taken} from something else. Choose another --out, or add --overwrite.");
        }
    }

    private string ResultPath(string id) => RunFolder(id) + ".json";

    private string LockPath(string id) => RunFolder(id) + ".lock";
}
