using System.Globalization;
using Phynn.Formats;

namespace Phynn.Runs;

/// <summary>A run's epochs as a table: history.csv, and the array "history" of a model or a checkpoint.</summary>
internal static class HistoryTable
{
    private const int Width = 8;

    /// <summary>"accuracy" or "nrmse".</summary>
    public static string ScoreName(TaskKind task) => task == TaskKind.Classification ? "accuracy" : "nrmse";

    public static string[] Columns(TaskKind task) =>
    [
        "epoch", "seconds", "loss", $"train_{ScoreName(task)}", $"validation_{ScoreName(task)}",
        $"test_{ScoreName(task)}", "alignment", "alignment_spread",
    ];

    /// <summary>In the order of the columns, with NaN for what was not measured.</summary>
    public static double[] Row(EpochResult epoch) =>
    [
        epoch.Epoch, epoch.Seconds, epoch.Loss, epoch.TrainScore, epoch.ValidationScore ?? double.NaN, epoch.TestScore,
        epoch.Alignment ?? double.NaN, epoch.AlignmentSpread ?? double.NaN,
    ];

    public static NdArray ToArray(IReadOnlyList<EpochResult> history) =>
        new(history.SelectMany(Row).ToArray(), history.Count, Width);

    public static IReadOnlyList<EpochResult> FromArray(ArchiveReader file)
    {
        static double? Measured(double value) => double.IsNaN(value) ? null : value;

        var values = file.Doubles("history");
        if (values.Length % Width != 0)
        {
            throw file.Damaged("history", $"does not have {Width} columns");
        }

        var epochs = values.Chunk(Width).Select((row, i) => new EpochResult(
            i + 1, row[1], row[2], row[3], Measured(row[4]), row[5], Measured(row[6]), Measured(row[7])));
        return [.. epochs];
    }

    public static void Write(CsvWriter csv, IReadOnlyList<EpochResult> history, TaskKind task)
    {
        csv.Row(Columns(task));
        foreach (var epoch in history)
        {
            foreach (var value in Row(epoch))
            {
                _ = double.IsNaN(value) ? csv.Text("") : csv.Number(value);
            }

            csv.EndRow();
        }
    }

    /// <summary>The epochs with their times from a history.csv, if that is still as it was written.</summary>
    public static IReadOnlyList<EpochResult> WithSeconds(IReadOnlyList<EpochResult> history, string csvPath)
    {
        static double Seconds(string line) =>
            line.Split(',') is { Length: Width } cells
            && double.TryParse(cells[1], CultureInfo.InvariantCulture, out var seconds)
                ? seconds
                : double.NaN;

        try
        {
            var rows = File.Exists(csvPath) ? TextFile.Read(csvPath).TrimEnd().Split('\n')[1..] : [];
            return rows.Length == history.Count
                ? [.. history.Zip(rows, (epoch, row) => epoch with { Seconds = Seconds(row) })]
                : history;
        }
        catch (InputException)
        {
            // The model is whole without its times.
            return history;
        }
    }
}
