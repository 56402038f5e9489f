namespace Phynn.Data;

/// <summary>Ties examples that are views of a recording's rows to the rows that they predict.</summary>
/// <param name="Series">The series of the recording, before any window, gap or split.</param>
/// <param name="Width">The values in one row.</param>
/// <param name="Reach">How many rows after an example's first its target lies.</param>
internal sealed record Timeline(SeriesBounds Series, int Width, int Reach)
{
    private double? interval;

    public TimeAxis? Time { get; init; }

    /// <summary>The file or the id of each series, where they have one.</summary>
    public IReadOnlyList<string>? Names { get; init; }

    private double Interval => interval ??= Time!.Interval(Series) ?? double.NaN;

    public string NameOf(int series) => Names?.Count == Series.Count ? Names[series] : $"{series + 1}";

    /// <summary>The time of a step, as text. Past the end of its series the axis goes on at its usual pace.</summary>
    public string TimeOf(int series, int step)
    {
        var (start, last) = (Series.Start(series), Series.Length(series) - 1);
        var time = step <= last ? Time!.Values[start + step] : Time!.After(start + last, step - last, Interval);
        return double.IsNaN(time) ? "" : Time.Show(time);
    }

    /// <summary>The series of the example that starts at this value, and the step that it predicts, from 0.</summary>
    public (int Series, int Step) Locate(int start)
    {
        var series = Series.Of(start / Width);
        return (series, (start / Width) - Series.Start(series) + Reach);
    }
}
