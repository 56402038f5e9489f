using System.ComponentModel;
using System.Diagnostics;

namespace Phynn.Studies.Sweeps;

/// <summary>Runs another program to its end. Arguments go to it as they are, through no shell.</summary>
internal static class ChildProgram
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    /// <summary>Its standard output.</summary>
    /// <exception cref="InputException">It cannot be started.</exception>
    /// <exception cref="RunException">It failed, or took too long.</exception>
    public static string Output(string program, IEnumerable<string> arguments, Action<ProcessStartInfo>? prepare = null)
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        prepare?.Invoke(start);
        using var process = Start(start);
        process.StandardInput.Close();
        var output = process.StandardOutput.ReadToEndAsync();
        var errors = process.StandardError.ReadToEndAsync();
        if (!process.WaitForExit(Patience))
        {
            process.Kill();
            throw new RunException($"{program} did not answer within two minutes");
        }

        return process.ExitCode == 0
            ? output.Result
            : throw new RunException($"{program} failed: {errors.Result.Trim().ReplaceLineEndings("; ")}");
    }

    private static Process Start(ProcessStartInfo start)
    {
        try
        {
            return Process.Start(start)!;
        }
        catch (Win32Exception fault)
        {
            throw new InputException($"cannot start {start.FileName}.", fault);
        }
    }
}
