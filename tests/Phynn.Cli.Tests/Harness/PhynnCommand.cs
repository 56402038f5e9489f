using System.Diagnostics;
using System.Globalization;
using Phynn.Cli;

namespace Phynn.Testing;

/// <summary>Runs the phynn command and captures what it prints.</summary>
internal static class PhynnCommand
{
    /// <summary>The dotnet that runs these tests.</summary>
    public static string Host => Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet";

    public static string Assembly => typeof(Program).Assembly.Location;

    public static Outcome Run(params string[] args) => Run(CancellationToken.None, args);

    public static Outcome Run(CancellationToken cancellation, params string[] args)
    {
        // The real command runs with invariant globalization.
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        using var output = new StringWriter { NewLine = "\n" };
        using var errors = new StringWriter { NewLine = "\n" };
        var code = Program.Run(args, TextWriter.Synchronized(output), TextWriter.Synchronized(errors), cancellation);
        return new Outcome(code, output.ToString().Replace("\r\n", "\n"), errors.ToString().Replace("\r\n", "\n"));
    }

    /// <summary>Starts the command as a process of its own, with both streams redirected.</summary>
    public static Process Start(params string[] args) => StartIn(Environment.CurrentDirectory, args);

    public static Process StartIn(string folder, params string[] args) =>
        Process.Start(new ProcessStartInfo(Host, [Assembly, .. args])
        {
            WorkingDirectory = folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        })!;

    /// <summary>Waits for a process from <see cref="Start"/> to end.</summary>
    public static Outcome Finish(this Process process)
    {
        var errors = process.StandardError.ReadToEndAsync();
        var output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return new Outcome(process.ExitCode, output, errors.Result);
    }
}
