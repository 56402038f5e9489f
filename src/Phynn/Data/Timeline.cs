namespace Phynn.Data;

/// <summary>Ties examples that are views of a recording's rows to the rows that they predict.</summary>
/// <param name="Series">The series of the recording, before any window, gap or split.</param>
/// <param name="Width">The values in one row.</param>
/// <param name="Reach">How many rows after an example's first its target lies.</param>
internal sealed record Timeline(SeriesBounds Series, int Width, int Reach)
{
    public TimeAxis? Time { get; init; }

    /// <summary>The file or the id of each series, where they have one.</summary>
    public IReadOnlyList<string>? Names { get; init; }

    /// <summary>The series of the example that starts at this value, and the step that it predicts, from 0.</summary>
    public (int Series, int Step) Locate(int start)
    {
        var series = Series.Of(start / Width);
        return (series, (start / Width) - Series.Start(series) + Reach);
    }
}
