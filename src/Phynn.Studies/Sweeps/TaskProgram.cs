namespace Phynn.Studies.Sweeps;

/// <summary>The phynn command, as a job script must name it. A wrong one would show only in the tasks' logs.</summary>
internal static class TaskProgram
{
    // Is set for the program that is asked its version. A caller that names itself would otherwise ask for ever.
    private const string Asking = "PHYNN_ASKING_VERSION";

    private const string Remedy =
        "Set SweepOptions.Command to the phynn command of this version, such as [\"phynn\"] or "
        + "[\"dotnet\", \"/full/path/Phynn.Cli.dll\"].";

    /// <summary>The command with its program's full path, once it has answered as this version of Phynn does.</summary>
    public static string[] Checked(IReadOnlyList<string>? command)
    {
        if (command is not { Count: > 0 } || command.Any(string.IsNullOrWhiteSpace))
        {
            throw new InputException($"Slurm's tasks start the phynn command, and none is named. {Remedy}");
        }

        string[] words = [Locate(command[0]), .. command.Skip(1)];
        var version = VersionOf(words);
        return version == Versions.Current
            ? words
            : throw new InputException(
                $"{string.Join(' ', words)} is not phynn {Versions.Current}: "
                + $"it answers --version with {Quoted.Text(version)}. {Remedy}");
    }

    // A job starts in another folder, and perhaps without this PATH.
    private static string Locate(string program)
    {
        var folders = program == Path.GetFileName(program)
            ? (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
            : [""];
        return folders.Select(folder => Path.GetFullPath(Path.Combine(folder, program))).FirstOrDefault(File.Exists)
            ?? throw new InputException($"{program}: there is no such program for Slurm's tasks to start. {Remedy}");
    }

    private static string VersionOf(string[] words)
    {
        if (Environment.GetEnvironmentVariable(Asking) is not null)
        {
            throw new InputException("this program was named as the phynn command, which it is not.");
        }

        try
        {
            return Versions.Plain(ChildProgram.Output(words[0], [.. words[1..], "--version"], start =>
            {
                // Away from the current folder, as a task is, so that a relative path fails here too.
                start.WorkingDirectory = Path.GetPathRoot(words[0]);
                start.Environment[Asking] = "1";
            }));
        }
        catch (Exception fault) when (fault is InputException or RunException)
        {
            var cause = (fault.InnerException ?? fault).Message.TrimEnd('.', ' ', ':');
            throw new InputException($"{string.Join(' ', words)} does not start phynn ({cause}). {Remedy}", fault);
        }
    }
}
