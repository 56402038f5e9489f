using System.Diagnostics;

namespace Phynn.Testing;

/// <summary>Runs Python for tests that check Phynn against NumPy, SciPy and other outside code.</summary>
internal static class Python
{
    private static readonly string[] Candidates =
        [Environment.GetEnvironmentVariable("PHYNN_PYTHON") ?? "/usr/bin/python3", "python3", "python"];

    /// <summary>An interpreter that has these modules. Skips the test if there is none.</summary>
    public static string Require(params string[] modules)
    {
        var probe = string.Join("; ", modules.Prepend("sys").Select(module => $"import {module}"));
        var found = Array.Find(Candidates, python => Execute(python, probe, []).ExitCode == 0);
        Skip.If(
            found is null, $"needs Python 3 with: {string.Join(", ", modules)} (PHYNN_PYTHON names the interpreter)");
        return found;
    }

    /// <summary>Runs a script, which must succeed, and returns what it printed.</summary>
    public static string Run(string python, string script, params string[] arguments)
    {
        var (exitCode, output, errors) = Execute(python, script, arguments);
        Assert.True(exitCode == 0, errors);
        return output;
    }

    private static (int ExitCode, string Output, string Errors) Execute(
        string python, string script, string[] arguments)
    {
        var start = new ProcessStartInfo(python, ["-c", script, .. arguments])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        try
        {
            using var process = Process.Start(start)!;
            var errors = process.StandardError.ReadToEndAsync();
            var output = process.StandardOutput.ReadToEnd();
            process.WaitForExit();
            return (process.ExitCode, output, errors.Result);
        }
        catch (System.ComponentModel.Win32Exception error)
        {
            return (-1, "", error.Message);
        }
    }
}
