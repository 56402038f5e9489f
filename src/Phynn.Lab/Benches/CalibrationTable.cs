using System.Globalization;
using System.Text.RegularExpressions;
using Phynn.Equations;
using Phynn.Formats;

namespace Phynn.Lab.Benches;

/// <summary>Writes [device.calibration] into an experiment file, and leaves every other line as it is.</summary>
internal static partial class CalibrationTable
{
    public static void Save(string path, CalibrationReport report)
    {
        path = new FileInfo(path).ResolveLinkTarget(returnFinalTarget: true)?.FullName ?? Path.GetFullPath(path);
        var text = Into(TextFile.Read(path), report);
        try
        {
            Experiment.Parse(text, path, Path.GetDirectoryName(path));
        }
        catch (InputException fault)
        {
            throw new InputException(
                $"{path}: the calibration cannot be added to this layout of [device], so the file is "
                + "unchanged. Remove any calibration from it, write [device] as a table with its own "
                + "header line, and calibrate again.",
                fault);
        }

        AtomicFile.WriteText(path, text);
    }

    /// <summary>The file's text with the table in place of its old one, or else at the end.</summary>
    public static string Into(string file, CalibrationReport report)
    {
        var lineEnd = file.Contains("\r\n", StringComparison.Ordinal) ? "\r\n" : "\n";
        var table = string.Join(lineEnd, Lines(report));
        var old = OldTable().Match(file);
        return old.Success
            ? string.Concat(file.AsSpan(0, old.Index), table, file.AsSpan(old.Index + old.Length))
            : file.TrimEnd() + lineEnd + lineEnd + table + lineEnd;
    }

    private static IEnumerable<string> Lines(CalibrationReport report)
    {
        var calibration = report.Calibration;
        yield return "[device.calibration]";
        yield return $"# Measured by 'phynn lab calibrate', with {report.Generator.Model} and {report.Scope.Model}.";
        yield return $"latency = {Time(calibration.Latency)}";
        yield return $"gain = {Number(calibration.Gain)}";
        yield return $"offset = {Number(calibration.Offset)}";
        if (calibration.LoopDelay is { } delay)
        {
            yield return $"loop_delay = {Time(delay)}";
        }

        if (calibration is { Repeatability: { } repeatability, Crosstalk: { } crosstalk })
        {
            yield return $"repeatability = {Number(repeatability)}";
            yield return $"crosstalk = {Number(crosstalk)}";
        }
    }

    private static string Time(double seconds) => $"\"{Units.FormatTime(seconds, hasUnits: true)}\"";

    private static string Number(double value) => value.ToString("G4", CultureInfo.InvariantCulture);

    // The header, and its lines up to the last key. Comments after that belong to the next table.
    [GeneratedRegex(
        @"^[ \t]*\[[ \t]*device[ \t]*\.[ \t]*calibration[ \t]*\][^\r\n]*"
        + @"((\r?\n[ \t]*(#[^\r\n]*)?)*\r?\n[ \t]*[^\s\[#][^\r\n]*)*",
        RegexOptions.Multiline | RegexOptions.NonBacktracking)]
    private static partial Regex OldTable();
}
