using System.ComponentModel;
using System.Diagnostics;
using System.Text.Json;

namespace Phynn.Benchmarks;

/// <summary>A process that has ended: what it printed, how long it took, and the most memory that it held.</summary>
internal sealed record Child(string Output, double Seconds, long PeakBytes)
{
    private const int PollMilliseconds = 25;

    public JsonElement Json => JsonElement.Parse(Output);

    public static Child Run(IReadOnlyList<string> command, params (string Name, string Value)[] environment)
    {
        var start = new ProcessStartInfo(command[0], command.Skip(1))
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach (var (name, value) in environment)
        {
            start.Environment[name] = value;
        }

        var clock = Stopwatch.StartNew();
        using var process = Start(start);
        var (output, error) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        var peak = 0L;
        while (!process.WaitForExit(PollMilliseconds))
        {
            peak = Math.Max(peak, PeakOf(process));
        }

        var seconds = clock.Elapsed.TotalSeconds;
        return process.ExitCode == 0
            ? new Child(output.Result, seconds, peak)
            : throw new RunException($"'{string.Join(' ', command)}' failed: {error.Result.Trim().Split('\n')[^1]}");
    }

    private static Process Start(ProcessStartInfo start)
    {
        try
        {
            return Process.Start(start)!;
        }
        catch (Win32Exception fault)
        {
            throw new RunException($"'{start.FileName}' could not be started. Check its path.", fault);
        }
    }

    // The system keeps the peak only while the process lives, and some systems keep none.
    private static long PeakOf(Process process)
    {
        try
        {
            process.Refresh();
            return Math.Max(process.PeakWorkingSet64, process.WorkingSet64);
        }
        catch (InvalidOperationException)
        {
            return 0;
        }
    }
}
